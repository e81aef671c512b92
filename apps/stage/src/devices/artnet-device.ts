import { type Effect, type OscArgument, quote } from '@attacca/core';
import type { DeviceAddress } from './address.ts';
import type { StageDevice } from './stage-device.ts';
import { UdpSender } from './udp-sender.ts';

const CHANNELS = 512;
const HEADER_BYTES = 18;
/** A DMX line carries no more frames than this, and nodes drop what comes faster. */
const FRAME_SECONDS = 1 / 44;

/** An ArtDmx packet with every channel dark. */
function emptyFrame(universe: number): Buffer {
  const frame = Buffer.alloc(HEADER_BYTES + CHANNELS);
  frame.write('Art-Net');
  frame.writeUInt16LE(0x5000, 8);
  frame.writeUInt16BE(14, 10);
  frame.writeUInt16LE(universe, 14);
  frame.writeUInt16BE(CHANNELS, 16);
  return frame;
}

function numberOf(argument: OscArgument | undefined): number {
  if (typeof argument === 'number' || typeof argument === 'boolean') return Number(argument);
  if (argument && typeof argument === 'object' && !('blob' in argument))
    return 'int' in argument ? argument.int : argument.double;
  throw new Error(`Art-Net takes numbers, not ${quote(argument)}`);
}

/** An int is the level itself, and a float a share of full. */
function levelOf(argument: OscArgument): number {
  const isInt = typeof argument === 'object' && argument !== null && 'int' in argument;
  return Math.min(255, Math.max(0, Math.round(numberOf(argument) * (isInt ? 1 : 255))));
}

/** One universe of lights. They keep their levels when the music stops, since darkness is no safe default. */
export class ArtNetDevice implements StageDevice {
  readonly lead: number;
  private readonly frame: Buffer;
  private changed = false;
  private sentAt = -Infinity;
  private isResting = false;

  constructor(
    address: Extract<DeviceAddress, { kind: 'artnet' }>,
    private readonly sender: UdpSender = new UdpSender(address.host, address.port),
  ) {
    this.lead = address.delayMs / 1000;
    this.frame = emptyFrame(address.universe);
  }

  get fault(): string | undefined {
    return this.sender.fault;
  }

  play(effect: Effect): void {
    if (effect.kind === 'osc') this.set(effect.address, effect.args);
    else if (effect.kind === 'message') this.set(effect.output, effect.args);
    else if (effect.kind === 'midi' && (effect.bytes[0] ?? 0) >> 4 === 0xb)
      this.set(`/${effect.bytes[1]}`, [(effect.bytes[2] ?? 0) / 127]);
  }

  rest(isResting: boolean): void {
    this.isResting = isResting;
  }

  nextFlush(): number {
    return this.changed ? Math.max(0, this.sentAt + FRAME_SECONDS) : Infinity;
  }

  /** All that changed in one instant goes in one frame. */
  flush(now: number): void {
    if (now < this.nextFlush()) return;
    this.sentAt = now;
    this.send();
  }

  /** Repeats the frame, for a node that has lost a packet or its power. */
  check(): void {
    this.sender.check();
    if (this.sentAt > -Infinity && !this.isResting) this.send();
  }

  close(): void {
    this.sender.close();
  }

  /** The first channel is the end of the address, as in `/dmx/12`, or else the first argument. */
  private set(address: string, args: readonly OscArgument[]): void {
    if (address.endsWith('/blackout') || args[0] === 'blackout') this.frame.fill(0, HEADER_BYTES);
    else {
      const inAddress = /\/(\d+)$/.exec(address)?.[1];
      const first = inAddress === undefined ? numberOf(args[0]) : Number(inAddress);
      const levels = args.slice(inAddress === undefined ? 1 : 0).map(levelOf);
      if (
        levels.length === 0 ||
        !Number.isInteger(first) ||
        first < 1 ||
        first + levels.length - 1 > CHANNELS
      )
        throw new Error(
          `${quote(address)} needs a channel from 1 to ${CHANNELS} and levels, as in /dmx/12 0.5`,
        );
      this.frame.set(levels, HEADER_BYTES + first - 1);
    }
    this.changed = true;
  }

  private send(): void {
    this.changed = false;
    // Sequence 0 would tell the node not to put packets in order.
    this.frame[12] = ((this.frame[12] ?? 0) % 255) + 1;
    this.sender.send(Buffer.from(this.frame));
  }
}
