import { oscDestination } from '../../effects/routing.ts';
import { argumentBytes, type OscArgument, oscAddress } from '../../score/fields.ts';
import { LIMITS } from '../../score/limits.ts';
import { quote } from '../../score/problem.ts';
import type { Statement } from '../syntax/tree.ts';
import { spread } from '../values/convert.ts';
import { ScriptError, type Value } from '../values/value.ts';
import type { Instance } from './instance.ts';
import type { Cell } from './variables.ts';

interface OscInput {
  port: number;
  address: string;
  cells: Cell[];
}

const ANY_ADDRESS = '*';

/** The last variable takes whatever is left over, as a tab. A message with no argument gives `true`. */
function shared(cells: Cell[], values: Value[], lastIsTab: boolean): [Cell, Value][] {
  if (values.length === 0) return cells.slice(0, 1).map((cell) => [cell, true]);
  const gathers = lastIsTab || values.length > cells.length;
  return cells
    .slice(0, values.length)
    .map((cell, index) => [
      cell,
      gathers && index === cells.length - 1 ? values.slice(index) : values[index],
    ]);
}

/** Whether `name` fits a track's pattern, in which `.*` stands for any text. */
function fits(pattern: string, name: string): boolean {
  const [first = '', ...parts] = pattern.split('.*');
  const last = parts.pop();
  if (last === undefined) return name === first;
  let from = name.startsWith(first) ? first.length : Infinity;
  for (const part of parts)
    from = name.includes(part, from) ? name.indexOf(part, from) + part.length : Infinity;
  return from <= name.length - last.length && name.endsWith(last);
}

function checkedAddress(written: OscArgument | undefined): string {
  if (typeof written !== 'string')
    throw new ScriptError('its oscsend names no address, so this message must start with one');
  const address = written.startsWith('/') ? written : `/${written}`;
  if (!oscAddress.safeParse(address).success)
    throw new ScriptError(`${quote(written)} is not an OSC address`);
  return address;
}

/** A script's ways in and out. */
export class Messages {
  /** After `antescofo::actions off`. */
  silent = false;
  private readonly outputs = new Map<string, { to: string; address: string | undefined }>();
  private readonly inputs = new Map<string, OscInput>();
  private readonly off = new Set<string>();
  private readonly mutedTracks = new Map<string, readonly string[]>();

  send(receiver: string, values: Value[], from: Instance, statement: Statement): void {
    if (
      this.silent ||
      this.off.has(receiver) ||
      (this.mutedTracks.size > 0 && this.isMuted(receiver, from, statement))
    )
      return;
    const args: OscArgument[] = [];
    for (const value of values) spread(value, args);
    if (receiver.length > 256)
      throw new ScriptError('the name of a receiver may have 256 characters at most');
    if (argumentBytes(args) > LIMITS.messageBytes)
      throw new ScriptError(`a message must fit in ${LIMITS.messageBytes} bytes`);
    from.runtime.budget.chargeMessage(from.block);
    from.block.spend(4 + args.length / 4);
    const osc = this.outputs.get(receiver);
    const { host } = from.runtime;
    if (!osc) host.sendMessage({ kind: 'message', output: receiver, args }, from, statement);
    else {
      const address = osc.address ?? checkedAddress(args.shift());
      host.sendMessage({ kind: 'osc', output: receiver, args, to: osc.to, address }, from, statement);
    }
  }

  declareOutput(name: string, { host, port }: { host: string; port: number }, written?: string): void {
    const address = written === undefined ? undefined : checkedAddress(written);
    if (port < 1 || port > 65_535) throw new ScriptError(`a port must be from 1 to 65535, not ${port}`);
    this.outputs.set(name, { to: oscDestination(host, port), address });
    this.off.delete(name);
  }

  declareInput(name: string, input: OscInput): void {
    this.inputs.set(name, input);
    this.off.delete(name);
  }

  turn(name: string, on: boolean): void {
    if (on) this.off.delete(name);
    else this.off.add(name);
  }

  /** Without `patterns` the track is heard again. */
  mute(track: string, patterns: readonly string[] | undefined): void {
    if (patterns) this.mutedTracks.set(track, patterns);
    else this.mutedTracks.delete(track);
  }

  /** What each `oscrecv` that listens for this message assigns. */
  received(address: string, port: number | undefined, values: Value[]): [Cell, Value][][] {
    return [...this.inputs].flatMap(([name, input]) => {
      if (this.off.has(name) || (port ?? input.port) !== input.port) return [];
      if (input.address === ANY_ADDRESS) return [shared(input.cells, [address, ...values], true)];
      return input.address === address ? [shared(input.cells, values, false)] : [];
    });
  }

  private isMuted(receiver: string, from: Instance, { attributes }: Statement): boolean {
    const names = [receiver, attributes.label];
    for (let each: Instance | undefined = from; each; each = each.parent) names.push(each.label);
    return [...this.mutedTracks.values()]
      .flat()
      .some((pattern) => names.some((name) => name !== undefined && fits(pattern, name)));
  }
}
