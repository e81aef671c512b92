import { Level } from '../../effects/levels.ts';
import { LibraryFunction } from '../../language/library/library.ts';
import { Program } from '../../language/program.ts';
import { EndedSection } from '../../language/run/ended-sections.ts';
import { Lateness } from '../../language/run/lateness.ts';
import { WholeFloat } from '../../language/values/value.ts';
import { EventList } from '../../plan/event-list.ts';
import { PlacedItem } from '../../score/node.ts';
import { Ratio } from '../../time/ratio.ts';
import { TempoMap } from '../../time/tempo-map.ts';
import { TimeMap } from '../../time/time-map.ts';

/** The prototypes of what never changes once it is made. A copy shares these, and copies all else. */
export const CONSTANTS: ReadonlySet<unknown> = new Set(
  [
    EndedSection,
    EventList,
    Lateness,
    Level,
    LibraryFunction,
    PlacedItem,
    Program,
    Ratio,
    TempoMap,
    TimeMap,
    WholeFloat,
  ].map(({ prototype }) => prototype),
);

/** Worked out from the rest of the state. A snapshot leaves it out, and its owner makes it again. */
export abstract class Derived {}
