import type { Job } from '../../compute/job.ts';
import type { JobRunner } from '../../compute/job-book.ts';
import type { Effect } from '../../effects/effect.ts';
import type { Program } from '../../language/program.ts';
import type { Instance } from '../../language/run/instance.ts';
import type { Observer } from '../../language/run/observer.ts';
import type { Statement } from '../../language/syntax/tree.ts';
import type { ScoreEvent } from '../../plan/event-list.ts';
import type { ScoreNode } from '../../score/node.ts';
import type { Problem } from '../../score/problem.ts';
import type { Beats, Seconds } from '../../time/ratio.ts';

/** An effect with its date in the take. The id tells what caused it, and is never used for another. */
export interface DatedEffect {
  id: string;
  time: Seconds;
  beat: Beats;
  effect: Effect;
}

/** What made an effect. `place` is set for a script, and gives the line. */
export interface Origin {
  node: ScoreNode;
  place?: (() => { file?: string; line: number; label?: string | undefined }) | undefined;
}

/** The line is worked out only if someone asks, which plain playing never does. */
export class ScriptOrigin implements Origin {
  readonly node: ScoreNode;
  private readonly program: Program;

  constructor(
    private readonly from: Instance,
    private readonly statement: Statement,
  ) {
    this.node = from.node;
    this.program = from.program;
  }

  get place(): Origin['place'] {
    const { program, statement, from } = this;
    return () => ({ ...program.written(statement.at), label: statement.attributes.label ?? from.label });
  }
}

/** Where an engine's results go, as the commit line passes them. */
export interface Outlet {
  send(dated: DatedEffect, origin?: Origin): void;
  problem(problem: Problem): void;
  event?(event: ScoreEvent, time: Seconds): void;
  /** A global variable has been assigned. `Engine.variable` gives its value. */
  variable?(name: string): void;
  /** After a jump: what only a device that holds levels, such as a universe of lights, is to be sent. */
  restore?(dated: DatedEffect): void;
  /** A job has begun, moved or ended. This must not call the engine. */
  job?(job: Job): void;
  /** For runs at full speed, in which a job takes no time. Without it, outcomes come as calls. */
  runJob?: JobRunner | undefined;
  /** The latest sample of a link, where the audio is computed in step with the engine. */
  probe?(link: string): number | undefined;
  observer?: Observer;
}
