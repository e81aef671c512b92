import type { Lag, StageStatus } from '@attacca/protocol';
import { counted, rounded } from '../layout/words.ts';
import { SERVER } from '../session/address.ts';
import { useEditor } from '../session/editor.ts';
import { unservedOutputs } from '../stage/health.ts';
import { TabStageCard } from '../stage/TabStageCard.tsx';
import { useCell } from '../state/cell.ts';
import { notifyFailure } from '../state/notices.ts';
import { Figures } from '../ui/Figures.tsx';

/** A margin under this is not worth a stage's lagging. */
const NOTICEABLE_MS = 20;

/** Whether the margin waits for this stage, and the way to change that. */
function Pace({ name, lagMs, setsMargin, needMs, givesWay }: StageStatus) {
  const { room } = useEditor();
  const hasCompany = useCell(room.stages).length > 1;
  const offer = (text: string, lag: Lag) =>
    room.may('transport') &&
    lagMs !== undefined && (
      <button
        type="button"
        className="button filled"
        onClick={() => room.client.setLag(name, lag).catch(notifyFailure)}
      >
        {text}
      </button>
    );
  if (lagMs)
    return (
      <div className="cluster">
        <small className="spring">
          Lags by {Math.round(lagMs)} ms{givesWay && ', as a tab does beside another stage'}, and holds nobody
          up.
        </small>
        {offer('Play in step', 0)}
      </div>
    );
  return (
    setsMargin && (
      <div className="cluster">
        <small className="spring">Sets the margin: every cue waits {needMs} ms for it.</small>
        {hasCompany && (needMs ?? 0) > NOTICEABLE_MS && offer('Let it lag', 'auto')}
      </div>
    )
  );
}

function StageCard(stage: StageStatus) {
  const {
    name,
    locked,
    roundTripMs,
    clockErrorMs,
    late,
    dropped,
    outputs,
    inputs = [],
    notices = [],
  } = stage;
  const state = !stage.backup ? 'Locked' : stage.standingBy ? 'Backup, standing by' : 'Backup, playing';
  const figures = {
    'Round trip': `${rounded(roundTripMs, 1)} ms`,
    'Clock error': `${rounded(clockErrorMs, 2)} ms`,
    Late: dropped > 0 ? `${late}, ${dropped} dropped` : `${late}`,
  };
  return (
    <li className="card">
      <div className="cluster">
        <span
          className={`lamp ${locked && [...outputs, ...inputs].every(({ fault }) => !fault) ? 'good' : 'fault'}`}
        />
        <strong className="spring cut">{name}</strong>
        <span className={locked ? 'quiet' : 'fault-text'}>{locked ? state : 'Not locked'}</span>
      </div>
      <Figures figures={figures} />
      <Pace {...stage} />
      {notices.map((notice) => (
        <p key={notice} className="fault-text">
          {notice}
        </p>
      ))}
      <ul className="routes">
        {[...new Set(outputs.map(({ device }) => device))].map((device) => {
          const own = outputs.filter((output) => output.device === device);
          return (
            <li key={device}>
              {own.map((output) => (output.name === '*' ? 'every output' : output.name)).join(', ')}{' '}
              <span className="quiet">→ {device}</span>
              {own[0]?.fault && <p className="fault-text">{own[0].fault}</p>}
            </li>
          );
        })}
        {inputs.map(({ device, received, fault, lostCues }) => (
          <li key={`in ${device}`}>
            {received} received <span className="quiet">← {device}</span>
            {fault && <p className="fault-text">{fault}</p>}
            {lostCues && <p className="fault-text">{counted(lostCues, 'cue')} dropped for coming too late</p>}
          </li>
        ))}
      </ul>
    </li>
  );
}

export function StagesPanel() {
  const editor = useEditor();
  const stages = useCell(editor.room.stages);
  useCell(editor.layout.version);
  useCell(editor.traces.byScript);
  const unserved = unservedOutputs(editor);
  return (
    <>
      {unserved.length > 0 && (
        <div className="card warning" role="status">
          <strong>No stage serves {unserved.join(', ')}</strong>
          <p>Turn on this tab's sound, or start a stage on the machine that has the device:</p>
          <code>
            attacca stage {SERVER} --score {editor.id} --token TOKEN --out NAME=DEVICE
          </code>
        </div>
      )}
      <TabStageCard />
      <ul className="cards">
        {stages.map((stage, index) => (
          <StageCard key={index} {...stage} />
        ))}
      </ul>
    </>
  );
}
