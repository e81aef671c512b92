import type { Problem } from '@attacca/core';
import type { AudioNodeReport, AudioReport, Needs } from './audio.ts';
import type { LiveClient } from './live-client.ts';

type Status = Omit<AudioReport, 'stage' | 'device' | 'nodes' | 'problems'> & { nodes: AudioNodeReport[] };

const REPORTS_PER_GRAPH = 10;
/** Keeps a report well inside the largest frame that the server takes. */
const MOST_NODES = 200;
const COST_SMOOTHING = 0.05;
const LOAD_SMOOTHING = 0.2;

/** Calls `listener` with what the score needs, now and whenever that changes. Returns how to stop. */
export function watchNeeds(client: LiveClient, listener: (needs: Needs) => void): () => void {
  const ask = () => client.send({ type: 'prepare', what: 'audio' });
  const stops = [client.on('welcome', ask), client.on('needs', listener)];
  ask();
  return () => {
    for (const stop of stops) stop();
  };
}

/** Takes an audio device's news to the server: meters and costs for the editors, and detectors' readings. */
export class AudioLink {
  private reports = 0;
  private load = 0;
  private shape = '';
  private costs = new Map<string, number>();

  constructor(
    private readonly client: LiveClient,
    private readonly names: Pick<AudioReport, 'stage' | 'device'>,
    /** Where reports go. Default: to the server. */
    private readonly tell = (report: AudioReport) => client.send({ type: 'audio', ...report }),
  ) {}

  status({ nodes: measured, ...status }: Status, problems: Problem[]): void {
    const nodes = measured.slice(0, MOST_NODES).map((node) => {
      const before =
        node.state === 'running' ? (this.costs.get(`${node.output} ${node.id}`) ?? node.cost) : 0;
      return { ...node, cost: before + COST_SMOOTHING * (node.cost - before) };
    });
    this.costs = new Map(
      nodes.filter(({ cost }) => cost > 0).map(({ output, id, cost }) => [`${output} ${id}`, cost]),
    );
    const shape = nodes.map(({ cost: _cost, ...rest }) => JSON.stringify(rest)).join();
    const withGraph = shape !== this.shape || this.reports++ % REPORTS_PER_GRAPH === 0;
    this.shape = shape;
    this.load += LOAD_SMOOTHING * (status.load - this.load);
    this.tell({
      ...this.names,
      ...status,
      load: this.load,
      ...(withGraph && { nodes }),
      ...(problems.length > 0 && { problems }),
    });
  }

  /** A reading that cannot be delivered is soon followed by a newer one, so none is sent again. */
  readings(readings: { variable: string; value: number }[]): void {
    this.client.send({ type: 'readings', readings });
  }
}
