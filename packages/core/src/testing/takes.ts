import { Engine } from '../engine/engine.ts';
import { InputError } from '../score/problem.ts';
import { applyCall } from '../take/calls.ts';
import { Ratio } from '../time/ratio.ts';

export const lineOf = ({ id, time, beat, effect }) => `${time} ${beat} ${id} ${JSON.stringify(effect)}`;

/** A playing engine that writes down all that it sends, and can be replaced by a restored or copied one. */
export function take(items, { follow = false, outlet: more = {} } = {}) {
  const [score, lines] = [new Map(items), []];
  const outlet = {
    send: (dated) => lines.push(lineOf(dated)),
    restore: (dated) => lines.push(`held ${lineOf(dated)}`),
    problem: ({ message }) => lines.push(message),
    ...more,
  };
  const it = {
    lines,
    engine: new Engine(outlet),
    pass: (hundredths) => it.engine.advanceTo(it.engine.now.plus(Ratio.of(hundredths, 100))),
    /** A call that is refused changes nothing. A job's outcome goes to the oldest that is open. */
    call(call) {
      if (call.call === 'edit') for (const [id, fields] of call.items) score.set(id, fields);
      try {
        applyCall(it.engine, { job: it.engine.openJobs[0]?.id ?? '', ...call });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    },
    restore() {
      const stored = JSON.stringify(it.engine.snapshot());
      it.engine = new Engine(outlet);
      it.engine.edit({ items: [...score], settings: it.settings });
      it.engine.restore(JSON.parse(stored));
    },
    copy() {
      it.engine = new Engine(outlet, it.engine);
    },
    settings: undefined,
  };
  it.engine.edit({ items });
  it.engine.setFollow(follow);
  it.engine.play();
  return it;
}
