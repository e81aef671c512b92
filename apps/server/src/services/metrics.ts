import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Connections } from '../access/connections.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { RoomFigures, ThreadFigures } from '../threads/contract.ts';

type Series = [labels: Record<string, string>, value: number];
type Stage = RoomFigures['stages'][number];

const ROOM_GAUGES: Record<string, [help: string, read: (room: RoomFigures) => number]> = {
  playing: ['1 while the score plays', (room) => Number(room.state === 'playing')],
  margin_seconds: ['The margin', (room) => room.marginMs / 1000],
  problems: ['What has gone wrong in this take', (room) => room.problems],
  stages: ['Stages that are locked', (room) => room.stages.filter(({ locked }) => locked).length],
};

const STAGE_GAUGES: Record<string, [help: string, read: (stage: Stage) => number]> = {
  locked: ['1 while its clock is locked', (stage) => Number(stage.locked)],
  round_trip_seconds: ['Its median round trip', (stage) => stage.roundTripMs / 1000],
  clock_error_seconds: ['The bound on its clock error', (stage) => stage.clockErrorMs / 1000],
  late_actions: ['Actions that it has sent late since it started', (stage) => stage.late],
  dropped_actions: ['Actions too late to send since it started', (stage) => stage.dropped],
  faulty_devices: [
    'Its devices that have a fault',
    ({ outputs, inputs = [] }) => [...outputs, ...inputs].filter(({ fault }) => fault).length,
  ],
};

/** The figures of one server. What is state is read when asked for, so it costs nothing in between. */
export class Metrics {
  readonly registry = new Registry();
  readonly requests = new Histogram({
    name: 'attacca_request_seconds',
    help: 'How long HTTP requests took',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.002, 0.01, 0.05, 0.25, 1, 5],
    registers: [this.registry],
  });
  readonly refusals = this.counter('refusals', 'Requests, sockets and messages that were refused', 'status');
  readonly inputs = this.counter('inputs', 'Inputs, by what became of them', 'status');
  readonly edits = this.counter('edits', 'Edits, by their receipt', 'status');
  readonly jobs = this.counter('jobs', 'Jobs of takes, by how they ended', 'state');
  readonly actions = this.counter('actions', 'Actions that have passed the commit line');

  readonly takeovers = this.counter('takeovers', 'Playing scores that this server has taken over');

  private rooms: RoomFigures[] = [];

  constructor(
    private readonly askRooms: () => Promise<RoomFigures[]>,
    connections: Pick<Connections, 'all'>,
    cluster?: Pick<Cluster, 'hasRedis' | 'membership' | 'isCovered'>,
  ) {
    const rooms = () => this.rooms;
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 20 });
    for (const [name, [help, read]] of Object.entries(ROOM_GAUGES))
      this.gauge(name, help, ['score'], () => rooms().map((room) => [{ score: room.score }, read(room)]));
    for (const [name, [help, read]] of Object.entries(STAGE_GAUGES)) {
      this.gauge(`stage_${name}`, help, ['score', 'stage'], () =>
        rooms().flatMap((room) =>
          room.stages.map((stage): Series => [{ score: room.score, stage: stage.name }, read(stage)]),
        ),
      );
    }
    if (cluster) {
      this.gauge('redis', '1 while Redis answers', [], () => [[{}, Number(cluster.hasRedis)]]);
      this.gauge('servers', 'Servers that are alive', [], () => [[{}, cluster.membership.servers.size]]);
      this.gauge('standby_warm', '1 while another server could go on with this take at once', ['score'], () =>
        rooms()
          .filter((room) => room.state !== 'stopped')
          .map(({ score }) => [{ score }, Number(cluster.isCovered(score))]),
      );
    }
    this.gauge('sockets', 'Open sockets', ['score', 'role'], () =>
      connections.all().map(({ score, grant }) => [{ score, role: grant.role }, 1]),
    );
  }

  /** What a thread of rooms has counted. */
  add(counts: ThreadFigures['counts']): void {
    for (const [what, label, count] of counts)
      this[what].inc(label === undefined ? {} : { [what === 'jobs' ? 'state' : 'status']: label }, count);
  }

  async text(): Promise<string> {
    this.rooms = await this.askRooms();
    return this.registry.metrics();
  }

  private counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `attacca_${name}_total`, help, labelNames, registers: [this.registry] });
  }

  /** Series with the same labels are added up. */
  private gauge(name: string, help: string, labelNames: string[], read: () => Series[]): void {
    new Gauge({
      name: `attacca_${name}`,
      help,
      labelNames,
      registers: [this.registry],
      collect() {
        this.reset();
        for (const [labels, value] of read()) this.inc(labels, value);
      },
    });
  }
}
