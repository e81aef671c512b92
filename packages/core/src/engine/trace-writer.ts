import type { Program } from '../language/program.ts';
import type { ScoreEvent } from '../plan/event-list.ts';
import { MidiVoicing, type VoicingOptions } from '../playout/midi-voicing.ts';
import type { OscArgument } from '../score/fields.ts';
import type { Seconds } from '../time/ratio.ts';
import type { DatedEffect, Origin } from './outputs/outlet.ts';

export type TraceLine = {
  time: number;
  beat: number;
  item?: string;
  file?: string;
  line?: number;
  label?: string;
} & (
  | { to: string; args: unknown[] }
  | { event: string | number }
  | { to: string; address: string; args: unknown[] }
  | { to: string; midi: number[] }
  | { to: string; sound: string; gain: number; offset: number }
);

const plain = (argument: OscArgument): unknown => {
  if (typeof argument !== 'object' || argument === null) return argument;
  return 'int' in argument ? argument.int : 'double' in argument ? argument.double : argument;
};

/** Stands in for a stage with one device for each output. */
export class TraceWriter {
  private lines: TraceLine[] = [];
  private time = 0;
  private beat = 0;
  private origin: Origin | undefined;
  private readonly devices = new Map<string, MidiVoicing>();

  constructor(private readonly options: { voicing?: VoicingOptions; origins?: boolean }) {}

  write({ time: { value: time }, beat: { value: beat }, effect }: DatedEffect, origin?: Origin): void {
    Object.assign(this, { time, beat, origin });
    if (effect.kind === 'release') this.release();
    else if (effect.kind === 'message')
      this.add({ time, beat, to: effect.output, args: effect.args.map(plain) });
    else if (effect.kind === 'osc')
      this.add({ time, beat, to: effect.output, address: effect.address, args: effect.args.map(plain) });
    else if (effect.kind !== 'audio') this.device(effect.output).play(effect);
    else if (effect.command.op === 'sound') {
      const { asset, gain, offset } = effect.command;
      this.add({ time, beat, to: effect.output, sound: asset, gain, offset });
    }
  }

  writeEvent(
    { node, at, beat, label, index }: ScoreEvent,
    time: Seconds,
    program: Program | undefined,
  ): void {
    this.origin = { node, place: program && at !== undefined ? () => program.written(at) : undefined };
    this.add({ time: time.value, beat: beat.value, event: label ?? index + 1 });
  }

  release(): void {
    this.origin = undefined;
    for (const device of this.devices.values()) device.release();
  }

  drain(): TraceLine[] {
    const { lines } = this;
    this.lines = [];
    return lines;
  }

  private add(line: TraceLine): void {
    if (this.options.origins && this.origin) {
      const { node, place } = this.origin;
      const { file, line: number, label } = place?.() ?? {};
      const included = node.item.type === 'script' && file !== node.item.file;
      Object.assign(
        line,
        { item: node.id },
        number && { line: number },
        label && { label },
        included && { file },
      );
    }
    this.lines.push(line);
  }

  private device(to: string): MidiVoicing {
    let device = this.devices.get(to);
    if (!device) {
      device = new MidiVoicing(
        (midi) => this.add({ time: this.time, beat: this.beat, to, midi }),
        this.options.voicing,
      );
      this.devices.set(to, device);
    }
    return device;
  }
}
