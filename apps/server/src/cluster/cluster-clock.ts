import { SlewedClock } from '../base/clock.ts';

const SAMPLES = 30;
const STEP_SECONDS = 0.005;

/** Bounds on Redis's time less this machine's. */
interface Sample {
  least: number;
  most: number;
}

/**
 * The one shared clock of a cluster. It is the eldest server's monotonic clock, and Redis's wall clock is only the
 * go-between: the eldest publishes its `skew` from that, and the others slew to the same.
 */
export class ClusterClock extends SlewedClock {
  private samples: Sample[] = [];

  /** This clock less Redis's. */
  get skew(): number | undefined {
    const toRedis = this.toRedis();
    return toRedis === undefined ? undefined : this.offsetAt(this.local.now()) - toRedis;
  }

  /** Redis read its clock between `sent` and `received`, which are local times. */
  sample(sent: number, redis: number, received: number): void {
    const latest = { least: redis - received, most: redis - sent };
    // Those that contradict it are from before a step of Redis's clock.
    const fits = ({ least, most }: Sample) => least <= latest.most + 1e-4 && most >= latest.least - 1e-4;
    this.samples = [...this.samples.filter(fits).slice(1 - SAMPLES), latest];
  }

  /** Moves towards the eldest's skew. It may step only while nothing plays by this clock. */
  steerTo(skew: number, { mayStep }: { mayStep: boolean }): void {
    const [at, toRedis] = [this.local.now(), this.toRedis()];
    if (toRedis === undefined) return;
    const [from, to] = [this.offsetAt(at), toRedis + skew];
    this.slew.set([at, mayStep && Math.abs(to - from) > STEP_SECONDS ? to : from, to]);
  }

  /** For the eldest, whom the others follow. */
  hold(): void {
    const at = this.local.now();
    const offset = this.offsetAt(at);
    this.slew.set([at, offset, offset]);
  }

  private toRedis(): number | undefined {
    if (this.samples.length === 0) return undefined;
    const least = Math.max(...this.samples.map((each) => each.least));
    return (least + Math.min(...this.samples.map((each) => each.most))) / 2;
  }
}
