import type { Program, ScriptEvent } from '../../language/program.ts';
import { Lateness } from '../../language/run/lateness.ts';
import { launchMissed } from '../../language/run/missed.ts';
import { reviseScript } from '../../language/run/revise.ts';
import { RunningScript } from '../../language/run/running-script.ts';
import type { Runtime } from '../../language/run/runtime.ts';
import { dateInScript, type Opening, type ScoreEvent } from '../../plan/event-list.ts';
import type { Planner } from '../../plan/planner.ts';
import type { ScoreNode } from '../../score/node.ts';
import { type Beats, Ratio } from '../../time/ratio.ts';
import { beatLength } from '../../time/tempo-map.ts';
import type { EventCursor } from './event-cursor.ts';
import { partsOf, type ScriptPart } from './script-parts.ts';
import type { Source, Standing } from './source.ts';

/** Plays the `script` items: each from its opening, and then a section at each of its events. */
export class ScriptItems implements Source {
  private readonly running = new Map<string, RunningScript>();

  constructor(
    private readonly planner: Planner,
    private readonly runtime: Runtime,
    private readonly cursor: EventCursor,
  ) {}

  open({ node, beat, placement }: Opening, cause: string): void {
    const script = this.scriptOf(node, placement);
    script?.launch(script.program.opening, { cause, placement, date: beat });
  }

  launch({ node, body, beat, placement }: ScoreEvent, cause: string, wasMissed: boolean): void {
    const script = this.scriptOf(node, placement);
    if (!script || !body) return;
    if (wasMissed) launchMissed(script, body, { cause, placement, date: beat });
    else script.launch(body, { cause, placement, date: beat });
  }

  /** Call when the list of events has changed. */
  revise(): void {
    const { planner, running } = this;
    const playable = new Map(planner.cues.playableScripts().map((node) => [node.id, node]));
    const begun = this.begunOpenings();
    for (const [id, script] of running) {
      const node = playable.get(id);
      const gone = [...script.placements].filter((placement) => !begun.get(id)?.has(placement));
      const keepsItsTime = (node?.bpm === undefined) === (script.node.bpm === undefined);
      if (node && keepsItsTime && gone.length < script.placements.size) {
        for (const placement of gone) script.stopPlacement(placement);
        script.moveTo(node);
      } else {
        script.stop();
        running.delete(id);
      }
    }
    for (const id of playable.keys()) {
      const [program, script] = [planner.cues.scripts.program(id), running.get(id)];
      const openings = [...(begun.get(id)?.values() ?? [])];
      const latest = openings.findLast(({ placement }) => script?.placements.has(placement));
      if (!program) continue;
      if (script && script.program !== program)
        reviseScript(script, program, (event) => latest && this.enter(latest, event));
      for (const opening of openings.filter(({ placement }) => !script?.placements.has(placement)))
        for (const section of [{ body: program.opening, beat: Ratio.of<'beats'>(0) }, ...program.events])
          this.enter(opening, section);
    }
  }

  standing({ id }: ScoreNode): Standing | undefined {
    const script = this.running.get(id);
    if (!script) return undefined;
    return script.playing.length > 0 || this.eventsAhead().some(({ node }) => node.id === id)
      ? 'under way'
      : 'over';
  }

  /** Each action and event of a script's text, and where it stands. */
  parts(id: string, program: Program): ScriptPart[] {
    const script = this.running.get(id);
    const ahead = new Set(this.eventsAhead().map(({ body }) => body));
    if (this.cursor.openingsAhead().some(({ node }) => node.id === id)) ahead.add(program.opening);
    return partsOf(program, (body) => {
      const section = script?.sections.get(body);
      return ahead.has(body) ? 'ahead' : (section ?? 'over');
    });
  }

  *placementsInUse(): Iterable<number> {
    const launched = [...this.running.values()].filter(
      ({ placements }) => placements.size > Number(placements.has(0)),
    );
    for (const { playing } of launched) for (const { placement } of playing) yield placement;
    if (launched.length > 0) for (const { placement, body } of this.eventsAhead()) if (body) yield placement;
  }

  private eventsAhead(): ScoreEvent[] {
    const { list, next } = this.cursor;
    return next ? list.events.slice(next.index) : [];
  }

  /** By script, then by placement: the latest opening that the line has reached. */
  private begunOpenings(): Map<string, Map<number, Opening>> {
    const begun = new Map<string, Map<number, Opening>>();
    for (const opening of this.cursor.list.openings) {
      if (opening.beat.value > this.runtime.times.position.value) break;
      const { node, placement } = opening;
      begun.set(node.id, (begun.get(node.id) ?? new Map<number, Opening>()).set(placement, opening));
    }
    return begun;
  }

  /** Starts a section whose date is past, where it would be by now. */
  private enter(
    { node, beat: start, placement }: Opening,
    { body, beat }: Pick<ScriptEvent, 'body' | 'beat'>,
  ): void {
    const [{ tempo }, { times, scheduler }] = [this.planner, this.runtime];
    const date = dateInScript(node, start, beat, tempo);
    if (date.value >= times.position.value) return;
    const seconds = tempo.secondsAt(times.position).minus(tempo.secondsAt(date));
    const beats: Beats =
      node.bpm === undefined ? times.position.minus(date) : seconds.over(beatLength(node.bpm));
    const late = new Lateness(beats, seconds);
    this.scriptOf(node, placement)?.launch(body, { cause: `late${scheduler.nextAge()}`, placement, late });
  }

  private scriptOf(node: ScoreNode, placement: number): RunningScript | undefined {
    const program = this.planner.cues.scripts.program(node.id);
    const script = this.running.get(node.id) ?? (program && new RunningScript(this.runtime, node, program));
    if (script) this.running.set(node.id, script);
    script?.placements.add(placement);
    return script;
  }
}
