import { isError, quote } from '../../score/problem.ts';
import { type SCRIPT_COMMANDS, TRANSPORT_COMMANDS, type TransportCommandName } from '../commands.ts';
import { compileScript } from '../compile.ts';
import { show } from '../values/convert.ts';
import { asString, isTrue, numberOf, ScriptError, type Value } from '../values/value.ts';
import { abort } from './abort.ts';
import type { Instance } from './instance.ts';
import { Sequence } from './sequence.ts';

const LONGEST_PLAYED_STRING = 100_000;

function mute(muted: boolean) {
  return (names: Value[], { runtime, script }: Instance) => {
    for (const name of names.map((each) => show(each).replace(/^track::/, ''))) {
      const patterns = script.program.tracks.get(name);
      if (!patterns) throw new ScriptError(`there is no track ${quote(name)}`);
      runtime.messages.mute(name, muted ? patterns : undefined);
    }
  };
}

const OWN: Record<(typeof SCRIPT_COMMANDS)[number], (args: Value[], caller: Instance) => void> = {
  mute: mute(true),
  unmute: mute(false),
  actions([on], { runtime }) {
    runtime.messages.silent = on === 'off' || !isTrue(on);
  },
  setvar([name, ...values], caller) {
    const { runtime } = caller;
    runtime.assign(
      runtime.variables.global(asString(name).replace(/^\$/, '')),
      values.length > 1 ? values : values[0],
      caller,
    );
  },
  killall(_, { script }) {
    for (const section of [...(script.root.children ?? [])]) abort(section);
  },
  playstring(parts, caller) {
    const source = parts.map((part) => show(part)).join(' ');
    if (source.length > LONGEST_PLAYED_STRING)
      throw new ScriptError(`playstring takes ${LONGEST_PLAYED_STRING} characters at most`);
    caller.block.spend(100 + 4 * source.length);
    const { program, problems } = compileScript({ source }, caller.script.program);
    const error = problems.find(isError);
    if (error) throw new ScriptError(`in the text to play: ${error.message}`);
    Object.assign(new Sequence(program.opening, { scope: undefined, instance: caller }), { program }).start();
  },
};

const isTransport = (name: string): name is TransportCommandName =>
  (TRANSPORT_COMMANDS as readonly string[]).includes(name);

/** Any other command had its warning when the script was read. */
export function runCommand([written, ...args]: Value[], caller: Instance): void {
  const name = show(written).toLowerCase();
  if (Object.hasOwn(OWN, name)) OWN[name as keyof typeof OWN](args, caller);
  else if (isTransport(name)) {
    const at = caller.launching?.at ?? 0;
    // A command can start the script over, which takes no time but much work.
    if (name !== 'tempo' && name !== 'suivi') caller.block.spend(1000);
    caller.runtime.commands.push({
      name,
      argument: numberOf(args[0]) ?? (args[0] === undefined ? undefined : show(args[0])),
      caller,
      at,
    });
  }
}
