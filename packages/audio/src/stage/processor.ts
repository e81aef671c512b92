import { AudioEnd, type ThreadClock } from './audio-end.ts';
import { type AudioNews, type AudioOrder, PROCESSOR_NAME, type ProcessorSetup } from './orders.ts';

interface Port {
  onmessage: ((event: { data: Order }) => void) | null;
}

/** A `stream` brings further orders, from a thread that is never busy drawing. */
type Order = AudioOrder | 'close' | { type: 'stream'; port: Port };

/** The part of an AudioWorkletGlobalScope that is used. */
interface WorkletScope {
  sampleRate: number;
  currentFrame: number | bigint;
  registerProcessor(name: string, processor: unknown): void;
  AudioWorkletProcessor: new () => {
    port: { postMessage(news: AudioNews): void; onmessage: (event: { data: Order }) => void };
  };
}

const NO_CHANNELS: Float32Array[] = [];

/** Call once in an audio worklet, in Node or in a browser. `overdue` takes an order that the port has not delivered. */
export function registerAudioProcessor(
  clock: ThreadClock,
  overdue?: (port: object) => Order | undefined,
): void {
  const scope = globalThis as unknown as WorkletScope;
  class Processor extends scope.AudioWorkletProcessor {
    private readonly end: AudioEnd;
    private isOpen = true;
    private readonly tell = (news: AudioNews) => this.port.postMessage(news);

    constructor({ processorOptions }: { processorOptions: ProcessorSetup }) {
      super();
      this.end = new AudioEnd(scope.sampleRate, processorOptions, clock);
      this.port.onmessage = ({ data }) => this.obey(data);
    }

    process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
      for (let order = overdue?.(this.port); order; order = overdue?.(this.port)) this.obey(order);
      if (!this.isOpen) return false;
      this.end.frame = Number(scope.currentFrame);
      this.end.process(inputs[0] ?? NO_CHANNELS, outputs[0] ?? NO_CHANNELS);
      this.end.news(this.tell);
      return true;
    }

    private obey(order: Order): void {
      if (order === 'close') this.isOpen = false;
      else if (order.type === 'stream') order.port.onmessage = ({ data }) => this.obey(data);
      else this.end.obey(order);
    }
  }
  scope.registerProcessor(PROCESSOR_NAME, Processor);
}
