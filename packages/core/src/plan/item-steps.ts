import { DEFAULTS, type ItemOf, type ItemType } from '../score/items.ts';
import { beats } from '../time/ratio.ts';
import { spanOf } from '../time/span.ts';
import type { TempoMap } from '../time/tempo-map.ts';
import { type Action, instanceId } from './action.ts';
import { CurveSteps } from './curve-steps.ts';
import { soundSteps } from './sound-steps.ts';
import { actionAt, ListedSteps, type Site, type Steps } from './steps.ts';

const once = (site: Site, effect: Action['effect']) =>
  new ListedSteps(site, [actionAt(site, site.start, effect)]);

function note(item: ItemOf<'note'>, site: Site): Steps {
  const { node, start } = site;
  const {
    pitch,
    velocity = DEFAULTS.velocity,
    channel = DEFAULTS.channel,
    duration = DEFAULTS.duration,
  } = item;
  const [output, voice] = [node.output, instanceId(node, site.passes)];
  const end = site.tempo.after(start, spanOf(duration), node.bpm);
  return new ListedSteps(site, [
    actionAt(site, start, { kind: 'note-on', output, voice, pitch, velocity, channel }),
    actionAt(site, end, { kind: 'note-off', output, voice }, 1, end.value > start.value),
  ]);
}

/** The actions of each type of item that has some of its own. */
const STEPS: { [Type in ItemType]?: (item: ItemOf<Type>, site: Site) => Steps } = {
  note,
  sound: soundSteps,
  curve: (item, site) => new CurveSteps(item, site),
  message: ({ address, args = [] }, site) =>
    once(site, { kind: 'osc', output: site.node.output, address, args }),
  midi: ({ bytes }, site) => once(site, { kind: 'midi', output: site.node.output, bytes }),
  compute: ({ due: lead }, site) => {
    const { start, tempo, node } = site;
    const effect = { kind: 'compute', start, due: tempo.after(start, spanOf(lead), node.bpm) } as const;
    return new ListedSteps(site, [actionAt(site, start, effect), actionAt(site, effect.due, effect, 1)]);
  },
  change: ({ op, target, to }, site) => {
    const date = to === undefined ? site.start : site.tempo.after(site.origin, spanOf(to), site.node.bpm);
    return once(site, { kind: 'change', op, target, to: date });
  },
};

export const hasActions = (type: ItemType): boolean => type in STEPS;

export const startOnly = (site: Site): Steps => new ListedSteps(site, []);

export function stepsAt(site: Site): Steps {
  const make = STEPS[site.node.item.type] as ((item: unknown, site: Site) => Steps) | undefined;
  return make ? make(site.node.item, site) : startOnly(site);
}

/** The note-off that belongs to a first step. */
export function endOf({ node, passes, beat, step }: Action, tempo: TempoMap): Action | undefined {
  if (step !== 0 || node.item.type === 'curve') return undefined;
  const last = stepsAt({ node, passes, start: beat, origin: beats(0), tempo }).lastBefore(Infinity);
  return last?.effect.kind === 'note-off' ? last : undefined;
}
