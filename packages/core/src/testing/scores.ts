import { Engine } from '../engine/engine.ts';
import { Forecast } from '../engine/forecast.ts';
import { trace } from '../engine/trace.ts';
import { MidiVoicing } from '../playout/midi-voicing.ts';
import { Playout } from '../playout/playout.ts';
import { isError } from '../score/problem.ts';
import { asEdit, flattenScore } from '../score/score-json.ts';
import { seconds } from '../time/ratio.ts';

export const note = (id, at, pitch = 60, duration = 1, more = {}) => ({
  id,
  type: 'note',
  at,
  pitch,
  duration,
  ...more,
});
export const message = (address, at, more = {}) => ({ type: 'message', at, address, ...more });
export const midi = (id, at, ...bytes) => ({ id, type: 'midi', at, bytes });
export const line = (from, to, length) => [{ value: from }, { at: length, value: to }];

/** A list of items, or a whole score, as the edit that loads it. */
export function load(score) {
  const flat = flattenScore(Array.isArray(score) ? { items: score } : score);
  if (flat.problems.some(isError)) throw new Error(JSON.stringify(flat.problems));
  return asEdit(flat);
}

export const traced = (score, options = {}) => [...trace(load(score), options)];

/** Each line as `time what`. */
export const sent = (score, options = {}) =>
  traced(score, options).map(({ time, address, args, midi, to, event }) =>
    [+time.toFixed(6), ...(event === undefined ? (midi ?? [address ?? to, ...args]) : ['event', event])].join(
      ' ',
    ),
  );

/** An engine that streams to a stage through a forecast, as on a server, under a clock of the test's own. */
export function rig(score, { horizon = 2, margin = 0.01, linkDelay = 0, outlet = {} } = {}) {
  const loaded = load(score);
  const fields = new Map(loaded.items);
  const [heard, problems, inFlight] = [[], [], []];
  const engine = new Engine({
    send: (dated) => forecast.commit(dated),
    problem: (each) => problems.push(each),
    ...outlet,
  });
  const forecast = new Forecast(engine);
  let [now, epoch, date, stalledUntil] = [0, margin, 0, 0];
  const hear = (what) => heard.push({ time: +(date - margin).toFixed(6), ...what });
  const voicing = new MidiVoicing((bytes) => hear({ midi: bytes }));
  const play = (effect, time) => {
    date = time;
    if (effect.args) hear({ address: effect.address ?? effect.output, args: effect.args });
    else voicing.play(effect);
  };
  const playout = new Playout({ lead: 0, play }, () => true);

  function flush() {
    const { actions, withdrawn } = forecast.announce(seconds(horizon));
    const onClock = actions.map(({ id, time, effect }) => ({ id, time: time.value + epoch, effect }));
    inFlight.push({
      at: Math.max(stalledUntil, now + linkDelay),
      batch: { run: 0, until: Infinity, withdrawn, actions: onClock },
    });
    deliver();
  }
  function deliver() {
    while (inFlight[0]?.at <= now) playout.receive(inFlight.shift().batch, now);
  }
  /** Acts at the line. */
  function act(work) {
    if (engine.state !== 'playing') epoch = now + margin - (engine.state === 'paused' ? engine.now.value : 0);
    const result = work(engine);
    flush();
    return result;
  }
  /** Moves the commit line to `time`. */
  function runTo(time) {
    while (now < time) {
      now = Math.min(time, Math.round((now + 0.005) * 1e6) / 1e6);
      engine.advanceTo(seconds(Math.round((now + margin - epoch) * 1e6) / 1e6));
      flush();
      playout.playDue(now);
    }
  }
  /** Merges `changes` into an item, or deletes it. Returns the receipt. */
  function edit(id, changes) {
    if (changes === null) fields.delete(id);
    else fields.set(id, { ...fields.get(id), ...changes });
    return act(() => engine.edit({ items: [[id, fields.get(id) ?? null]] }));
  }
  engine.edit(loaded);
  const lines = () =>
    heard.map(({ time, address, args, midi }) =>
      [time, ...(midi ?? [address, ...args.map((each) => each?.int ?? each)])].join(' '),
    );
  return {
    engine,
    playout,
    problems,
    heard,
    lines,
    act,
    runTo,
    /** Holds back all that is sent for this long. */
    stall(seconds) {
      stalledUntil = now + seconds;
    },
    edit,
    midi: () => heard.flatMap(({ midi }) => (midi ? [midi] : [])),
  };
}

export function playing(score, options = {}) {
  const made = rig(score, options);
  made.act((engine) => engine.play());
  return made;
}
