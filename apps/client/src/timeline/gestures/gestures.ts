import { hearBand } from '../../timing/timing-row.ts';
import { draw } from './draw.ts';
import type { Gesture } from './gesture.ts';
import { goToMark } from './go-to-mark.ts';
import { marquee } from './marquee.ts';
import { move } from './move.ts';
import { moveCurvePoint } from './move-point.ts';
import { pan } from './pan.ts';
import { resize } from './resize.ts';
import { ruler } from './ruler.ts';
import { velocity } from './velocity.ts';

/** The first that accepts a press gets it. */
export const GESTURES: Gesture[] = [
  pan,
  goToMark,
  hearBand,
  ruler,
  moveCurvePoint,
  velocity,
  resize,
  move,
  draw,
  marquee,
];
