const PARAMETER_CONTROLLERS: ReadonlySet<number> = new Set([6, 38, 96, 97, 98, 99, 100, 101]);
const RESET_CONTROLLERS = 121;

/**
 * Names the piece of state that a MIDI message sets on its device, such that the last message of a topic
 * decides it. Registered parameters take several messages, so they share one topic for each channel.
 */
export function midiTopic([status = 0, first = 0]: readonly number[]): string | undefined {
  const channel = status & 0x0f;
  switch (status & 0xf0) {
    case 0x80:
    case 0x90:
      return `key ${channel} ${first}`;
    case 0xb0:
      if (PARAMETER_CONTROLLERS.has(first)) return `parameters ${channel}`;
      return first < 120 || first === RESET_CONTROLLERS ? `controller ${channel} ${first}` : undefined;
    case 0xc0:
      return `program ${channel}`;
    case 0xd0:
      return `pressure ${channel}`;
    case 0xe0:
      return `bend ${channel}`;
    default:
      return undefined;
  }
}

export const isKeyTopic = (topic: string): boolean => topic.startsWith('key ');
export const isParametersTopic = (topic: string): boolean => topic.startsWith('parameters ');

const PEDALS = [64, 66, 67, 69];

export const isPedal = ([status = 0, controller = 0]: readonly number[]): boolean =>
  (status & 0xf0) === 0xb0 && PEDALS.includes(controller);

const SELECTORS = { registered: [101, 100], unregistered: [99, 98] };

/** Keeps the last value of each registered or unregistered parameter, with the messages that selected it. */
export function digestParameters<Message>(
  messages: readonly Message[],
  bytesOf: (message: Message) => readonly number[],
): Message[] {
  const latest = new Map<number, Message>();
  const values = new Map<string, Message[]>();
  let selectors = SELECTORS.registered;
  const selection = () => selectors.flatMap((controller) => latest.get(controller) ?? []);

  for (const message of messages) {
    const [, controller = 0] = bytesOf(message);
    if (controller >= 98) {
      selectors = controller >= 100 ? SELECTORS.registered : SELECTORS.unregistered;
      latest.set(controller, message);
    } else if (controller === 6 || controller === 38) {
      values.set(`${selection().map(bytesOf).join()} ${controller}`, [...selection(), message]);
    }
  }
  const kept = new Set([...[...values.values()].flat(), ...selection()]);
  return messages.filter((message) => kept.has(message));
}

/** Controllers that change how later notes sound, with the value that they have before any is sent. */
const RESTING_CONTROLLERS: Record<number, number> = { 1: 0, 11: 127, 64: 0, 66: 0, 67: 0, 69: 0 };

/** The message that undoes `bytes` when nothing earlier in the score says what should hold instead. */
export function restingBytes([status = 0, first = 0]: readonly number[]): number[] | undefined {
  const kind = status & 0xf0;
  if (kind === 0xe0) return [status, 0, 64];
  if (kind === 0xd0) return [status, 0];
  const resting = kind === 0xb0 ? RESTING_CONTROLLERS[first] : undefined;
  return resting === undefined ? undefined : [status, first, resting];
}
