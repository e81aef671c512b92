/** A contact bounces for a few milliseconds, and no foot presses twice within this. */
export const BOUNCE_MS = 30;

const MOST_CONTROLS = 4096;

/** What makes a press a bounce: coming soon after the control's last release, or soon after its last press. */
export interface BounceRule {
  afterRelease: boolean;
  afterPress: boolean;
}

/** Tells the presses of switches from their bouncing. The first edge counts at once, so it adds no delay. */
export class Debounce {
  private readonly edges = new Map<string, { pressed: number; released: number }>();

  constructor(private readonly seconds: number) {}

  release(control: string, at: number): void {
    this.edgesOf(control).released = at;
  }

  /** Returns whether it is a real one. */
  press(control: string, at: number, { afterRelease, afterPress }: BounceRule): boolean {
    const edges = this.edgesOf(control);
    const isSoonAfter = (edge: number) => at >= edge && at - edge < this.seconds;
    if ((afterPress && isSoonAfter(edges.pressed)) || (afterRelease && isSoonAfter(edges.released)))
      return false;
    edges.pressed = at;
    return true;
  }

  private edgesOf(control: string) {
    if (this.edges.size >= MOST_CONTROLS) this.edges.clear();
    const edges = this.edges.get(control) ?? { pressed: -Infinity, released: -Infinity };
    this.edges.set(control, edges);
    return edges;
  }
}
