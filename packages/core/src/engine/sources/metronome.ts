import type { Wait } from '../../language/run/waits.ts';
import { newWait, type Sleeper } from '../../language/run/waits.ts';
import type { Planner } from '../../plan/planner.ts';
import type { MeterMap } from '../../time/meter-map.ts';
import { type Beats, Ratio, type Seconds } from '../../time/ratio.ts';
import type { Line, Outputs } from '../outputs/outputs.ts';
import type { Agenda, AgendaOwner } from '../schedule/agenda.ts';
import type { Performance } from './performance.ts';
import { THE_ENGINE } from './variables.ts';

export const CLICK_OUTPUT = 'click';
/** General MIDI's wood blocks. */
const [BAR_PITCH, BEAT_PITCH, DRUM_CHANNEL] = [76, 77, 10];
const CLICK_LENGTH: Seconds = Ratio.of(1, 20);
const JUST_AFTER: Beats = Ratio.of(1, 1000);

interface MetronomeHost extends Line {
  readonly planner: Planner;
  readonly performance: Performance;
  readonly outputs: Outputs;
  readonly agenda: Agenda;
}

/** A click of the count-in, or the end of any click. */
type Entry = { accented: boolean } | { ends: string };

/** The click and the count-in. */
export class Metronome implements Sleeper, AgendaOwner<Entry> {
  isOn = false;
  private armed: { wait: Wait; beat: Beats } | undefined;

  constructor(private readonly host: MetronomeHost) {}

  /** Call when the click is turned on or off, and after each jump. */
  arm(from = this.host.position): void {
    const { planner, performance } = this.host;
    if (this.armed) this.armed.wait.cancelled = true;
    this.armed = undefined;
    if (!this.isOn) return;
    const beat = nextClick(planner.meter, from);
    this.armed = { wait: newWait(THE_ENGINE, 0, beat, this), beat };
    performance.scheduler.byPosition.add(this.armed.wait);
  }

  wake(): void {
    const { position, planner, lap } = this.host;
    const beat = this.armed?.beat ?? position;
    if (position.value - beat.value < JUST_AFTER.value)
      this.click(planner.meter.barAt(beat).start.value === beat.value, `${lap}:click ${beat}`);
    this.arm(position.value > beat.value + JUST_AFTER.value ? position : beat.plus(JUST_AFTER));
  }

  /** Sounds `bars` bars from now, at the tempo and meter of the position, and returns when they end. */
  countIn(bars: number): Seconds {
    const { planner, performance, agenda, position, now } = this.host;
    const [count, unit] = planner.meter.barAt(position).meter;
    const gap: Seconds = Ratio.from((60 * 4) / unit / performance.time.timeMap.bpmAt(position));
    for (let index = 0; index < bars * count; index++)
      agenda.add<Entry>(now.plus(gap.repeated(index)), this, { accented: index % count === 0 });
    return now.plus(gap.repeated(bars * count));
  }

  due(entry: Entry): void {
    const { outputs, lap, now } = this.host;
    if ('accented' in entry) this.click(entry.accented, `${lap}:count ${now}`);
    else outputs.send({ kind: 'note-off', output: CLICK_OUTPUT, voice: entry.ends }, `${entry.ends} ends`);
  }

  /** Its id is its voice too. */
  private click(accented: boolean, voice: string): void {
    const { outputs, agenda, now } = this.host;
    const sound = {
      pitch: accented ? BAR_PITCH : BEAT_PITCH,
      velocity: accented ? 110 : 80,
      channel: DRUM_CHANNEL,
    };
    outputs.send({ kind: 'note-on', output: CLICK_OUTPUT, voice, ...sound }, voice);
    agenda.add<Entry>(now.plus(CLICK_LENGTH), this, { ends: voice });
  }
}

/** The click counts the meter's own unit, so 6/8 has six. */
function nextClick(meters: MeterMap, from: Beats): Beats {
  const { start, meter } = meters.barAt(from);
  const step: Beats = Ratio.of(4, meter[1]);
  const [onGrid, barLine] = [
    start.plus(step.repeated(Math.ceil(from.minus(start).over(step).value))),
    meters.next('bar', from),
  ];
  return barLine.value < onGrid.value ? barLine : onGrid;
}
