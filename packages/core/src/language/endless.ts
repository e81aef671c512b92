import { bodiesOf } from './parts.ts';
import type { Program } from './program.ts';
import type { Body, Statement } from './syntax/tree.ts';

const known = new WeakMap<Program, boolean>();

function processCalledBy(statement: Statement): string | undefined {
  const call =
    statement.kind === 'evaluate' ? statement.expression : statement.kind === 'assign' && statement.value;
  return call && call.kind === 'call' && call.callee.kind === 'process' ? call.callee.name : undefined;
}

/** Whether a script may never end: it launches a loop or a whenever with no `during`, an object, or a recursion. */
export function mayNeverEnd(program: Program): boolean {
  const calls = new Map<string, 'being read' | 'ends'>();
  const inCall = (name: string | undefined): boolean => {
    const process = program.processes.get(name ?? '');
    if (!process || calls.get(process.name) === 'ends') return false;
    if (process.methods || calls.has(process.name)) return true;
    calls.set(process.name, 'being read');
    if (inBody(process.body)) return true;
    calls.set(process.name, 'ends');
    return false;
  };
  const inBody = ({ statements }: Body): boolean =>
    statements.some(
      (statement) =>
        ((statement.kind === 'loop' || statement.kind === 'whenever') && !statement.ending.during) ||
        inCall(processCalledBy(statement)) ||
        bodiesOf(statement).some(inBody),
    );
  if (!known.has(program))
    known.set(program, inBody(program.opening) || program.events.some(({ body }) => inBody(body)));
  return known.get(program) === true;
}
