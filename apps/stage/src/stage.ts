import { hostname } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { ANY_OUTPUT, InputError, quote } from '@attacca/core';
import { LiveClient, may, StageLink, type StageOutput, type StageRole } from '@attacca/protocol';
import { WebSocket } from 'ws';
import { AudioRack, audioInputOf } from './audio/audio-rack.ts';
import type { Binding } from './devices/address.ts';
import { Inlet } from './inputs/inlet.ts';
import type { Rule, Source } from './inputs/source.ts';
import { explain } from './link-faults.ts';
import { localNow } from './timing/local-clock.ts';
import { TimingThread } from './timing/timing-thread.ts';

export interface StageOptions extends Pick<StageRole, 'lag' | 'backup'> {
  /** The folder that `npm run build` made, with the timing thread's script. */
  built: URL;
  /** Tried in turn. */
  servers: string[];
  score: string;
  token: string;
  /** Default: the machine's name. */
  name?: string;
  outputs: Binding[];
  inputs?: Source[];
  /** What the controls of the inputs mean. */
  rules?: Rule[];
  /** Gets one line for each thing that whoever runs the stage should know. */
  say(line: string): void;
}

export interface Stage {
  client: LiveClient;
  audio: AudioRack;
  /** Resolves at the first lock. */
  locked: Promise<void>;
  /** Rejects when the server turns the stage away for good. */
  refused: Promise<never>;
  /** Ends all notes, then gives the final counts. */
  close(): Promise<{ late: number; dropped: number }>;
}

/** A stage counts as locked once its code and sounds are loaded, or after this long: MIDI must not wait for ever. */
const LOADING_MS = 10_000;

export async function startStage(options: StageOptions): Promise<Stage> {
  const { built, servers, score, token, name = hostname(), inputs = [], rules = [], say } = options;
  for (const { thru } of inputs) {
    if (thru !== undefined && !options.outputs.some(({ name }) => name === thru || name === ANY_OUTPUT))
      throw new InputError(`thru names the output ${quote(thru)}, but no --out is given for it`);
  }
  const input = audioInputOf(inputs);
  let audio: AudioRack | undefined;
  let inlets: Inlet[] = [];
  const inputStatus = () => inlets.map((inlet) => inlet.status());
  let link: StageLink | undefined;
  let mishaps = 0;
  const faults = new FaultWatch(say);
  const thread = new TimingThread(new URL('timing-thread.js', built), options.outputs, (news) => {
    if (news.type === 'status') {
      for (const inlet of inlets) inlet.check();
      audio?.check();
      const { outputs, dropped, mistakes = 0 } = audio?.join(news.status) ?? news.status;
      // The server answers a mishap with the levels as they should be.
      if (faults.update([...outputs, ...inputStatus()]) || dropped + mistakes > mishaps) link?.report();
      mishaps = dropped + mistakes;
    } else if (link) {
      say(`this machine slept for ${Math.round(news.seconds)} s; dropping what was held, and locking again`);
      client.relock();
    }
  });
  await thread.ready;

  const client = new LiveClient({
    servers,
    score,
    token,
    now: localNow,
    connect: (url) => new WebSocket(url, { handshakeTimeout: 10_000 }),
  });
  const cards = new AudioRack({ ...options, client, stage: name, input, onReopened: () => link?.reopen() });
  audio = cards;
  const listen = client.hear.bind(client, `${name.slice(0, 200)} microphone`);
  const owner = {
    send: client.input.bind(client),
    listen,
    thru: thread.thru.bind(thread),
    say,
    audio,
    changed: () => link?.report(),
  };
  inlets = inputs.map((source) => new Inlet(source, rules, owner));
  let closing = false;
  const loaded = Promise.race([cards.ready, delay(LOADING_MS, undefined, { ref: false })]).then(() => {
    if (closing) return;
    link = new StageLink(
      client,
      name,
      {
        setClock: (mapping) => void [thread.setClock(mapping), cards.setClock(mapping)],
        receive: (batch) => void [thread.receive(batch), cards.receive(batch)],
        status: () => ({ ...cards.join(thread.status()), inputs: inputStatus() }),
      },
      'stage',
      options,
    );
    faults.update([...cards.join(thread.status()).outputs, ...inputStatus()]);
    link.report();
  });
  const noticed = new Set<string>();
  let said = '';
  const sayOnce = (line: string) => {
    if (line !== said) say(line);
    said = line;
  };
  client.on('notices', ({ notices }) => {
    for (const notice of notices) if (!noticed.has(notice)) say(notice);
    for (const notice of notices) noticed.add(notice);
  });
  const locked = new Promise<void>((resolve) =>
    client.on('clock', ({ jump }) => {
      if (jump !== undefined) sayOnce(`the clock jumped by ${jump.toFixed(3)} s; locking again`);
      if (!client.clock.mapping) return;
      void loaded.then(() => {
        sayOnce(
          `stage ${quote(name)} is locked to the score ${quote(score)}${options.backup ? ', as a backup' : ''}`,
        );
        resolve();
      });
    }),
  );
  const refused = new Promise<never>((_resolve, reject) => {
    client.on('welcome', ({ role }) => {
      if (!may(role, 'stage'))
        reject(new InputError(`this token has the role ${quote(role)}, and a stage needs "stage"`));
    });
    client.on('disconnected', ({ reason, final }) => {
      const { text, hopeless } = explain(reason, score);
      if (closing) return;
      if (final || hopeless) reject(new InputError(text));
      else sayOnce(`no link: ${text}; trying again`);
    });
  });
  refused.catch(() => {});

  const close = async () => {
    closing = true;
    for (const inlet of inlets.splice(0)) inlet.close();
    link?.close();
    client.close();
    await thread.close();
    const status = cards.join(thread.status());
    await cards.close();
    return status;
  };
  return { client, audio, locked, refused, close };
}

/** Says when a device fails and when it is back, once each. */
class FaultWatch {
  private faults = new Map<string, string>();

  constructor(private readonly say: (line: string) => void) {}

  /** Returns true if anything has changed. */
  update(devices: Pick<StageOutput, 'device' | 'fault'>[]): boolean {
    const before = this.faults;
    this.faults = new Map(devices.flatMap(({ device, fault }) => (fault ? [[device, fault] as const] : [])));
    const lines = [...before.keys()]
      .filter((device) => !this.faults.has(device))
      .map((device) => `${device} is back`);
    for (const fault of new Set(this.faults.values())) {
      const struck = [...this.faults.keys()].filter(
        (device) => this.faults.get(device) === fault && before.get(device) !== fault,
      );
      if (struck.length > 0) lines.push(`${struck.join(', ')}: ${fault}`);
    }
    for (const line of lines) this.say(line);
    return lines.length > 0;
  }
}
