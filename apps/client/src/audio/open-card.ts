import { type AudioNews, type Card, PROCESSOR_NAME, type ProcessorSetup } from '@attacca/audio';
import { LIMITS } from '@attacca/core';
import workletUrl from './worklet.ts?worker&url';

export interface PageCard extends Card {
  context: AudioContext;
  volume: GainNode;
  listen(listener: (news: AudioNews) => void): void;
  /** Opens a way for batches to reach the audio thread without passing the page. */
  openStream(): MessagePort;
  close(): void;
}

/** What a browser does for a telephone call would ruin an instrument. */
const UNTREATED = {
  echoCancellation: false,
  noiseSuppression: false,
  autoGainControl: false,
  channelCount: 2,
};

export const openMicrophone = (): Promise<MediaStream> =>
  navigator.mediaDevices.getUserMedia({ audio: UNTREATED });

interface CardOptions {
  microphone?: MediaStream | undefined;
  generalMidi?: boolean;
  /** Builds what the sound passes on its way into a node, and returns its input. */
  effect?(into: AudioNode): AudioNode;
}

/** Starts the audio engine on this browser's sound card. */
export async function openCard({ microphone, generalMidi, effect }: CardOptions): Promise<PageCard> {
  if (!isSecureContext) throw new Error('sounds and patches need an https:// or localhost address');
  const context = new AudioContext({ latencyHint: 'interactive' });
  const { destination, sampleRate: rate } = context;
  await context.audioWorklet.addModule(workletUrl).catch((error) => {
    void context.close();
    throw error;
  });
  const outputs = effect ? 2 : Math.max(2, Math.min(destination.maxChannelCount, LIMITS.audioChannels));
  const inputs = microphone ? (microphone.getAudioTracks()[0]?.getSettings().channelCount ?? 1) : 0;
  if (outputs > 2) Object.assign(destination, { channelCount: outputs, channelInterpretation: 'discrete' });
  const node = new AudioWorkletNode(context, PROCESSOR_NAME, {
    outputChannelCount: [outputs],
    channelCount: Math.max(1, inputs),
    channelCountMode: 'explicit',
    channelInterpretation: 'discrete',
    processorOptions: { inputs, outputs, generalMidi, names: [], allNames: [] } satisfies ProcessorSetup,
  });
  const volume = new GainNode(context);
  node.connect(effect?.(volume) ?? volume);
  volume.connect(destination);
  if (microphone) context.createMediaStreamSource(microphone).connect(node);
  const closing = new AbortController();
  // A browser keeps a page silent until someone has touched it.
  for (const type of ['pointerdown', 'keydown'])
    addEventListener(type, () => void context.resume(), { capture: true, signal: closing.signal });
  return {
    context,
    volume,
    rate,
    post: (order, transfer = []) => node.port.postMessage(order, transfer as Transferable[]),
    outputLatency: () => context.baseLatency + (context.outputLatency || 0),
    timestamp() {
      const { contextTime, performanceTime } = context.getOutputTimestamp();
      return contextTime && performanceTime
        ? { frame: contextTime * rate, time: performanceTime / 1000 }
        : undefined;
    },
    listen(listener) {
      node.port.onmessage = ({ data }) => listener(data);
    },
    openStream() {
      const { port1, port2 } = new MessageChannel();
      node.port.postMessage({ type: 'stream', port: port1 }, [port1]);
      return port2;
    },
    close() {
      closing.abort();
      node.port.onmessage = null;
      void context.close();
    },
  };
}
