import { ANY_OUTPUT } from '@attacca/core';
import { audioOutputsOf } from '../audio/sounds.ts';
import { counted } from '../layout/words.ts';
import type { Editor } from '../session/editor.ts';
import { lateCount } from '../session/room.ts';

const LATE_SHOWN_MS = 10_000;

export type Tone = 'good' | 'warning' | 'fault' | 'idle';

/** Every output that the score sends to, and whether any of that is MIDI or audio. */
export function outputsOf({ layout, traces }: Editor): Map<string, boolean> {
  const outputs = new Map([...layout.outputs].map(([name, { midi }]) => [name, midi > 0]));
  for (const traced of traces.byScript.value.values())
    for (const [name, isMidi] of traced.outputs) outputs.set(name, isMidi || outputs.get(name) === true);
  for (const name of audioOutputsOf({ layout })) outputs.set(name, true);
  return new Map([...outputs].sort(([a], [b]) => a.localeCompare(b)));
}

/** The outputs that no working device of a locked stage takes. A script's `print` is only for the monitor. */
export function unservedOutputs(editor: Editor): string[] {
  const isServed = (output: string) =>
    editor.room.stages.value.some(({ locked, outputs }) => {
      const named = outputs.filter(({ name }) => name === output);
      const devices = named.length > 0 ? named : outputs.filter(({ name }) => name === ANY_OUTPUT);
      return locked && devices.some(({ fault }) => fault === undefined);
    });
  return [...outputsOf(editor).keys()].filter((output) => output !== 'print' && !isServed(output));
}

/** The worst thing that is true of the stages, in two short lines. */
export function healthOf(editor: Editor): { tone: Tone; headline: string; detail: string } {
  const { room } = editor;
  const stages = room.stages.value;
  if (!room.connected.value) return { tone: 'fault', headline: 'Offline', detail: 'no link to the server' };
  if (stages.length === 0) {
    return {
      tone: 'idle',
      headline: 'No stage',
      detail: editor.stage.isOn.value ? 'only this tab sounds' : 'nothing is sounding',
    };
  }
  const faulty = stages.find(({ outputs }) => outputs.some(({ fault }) => fault));
  if (faulty) return { tone: 'fault', headline: 'Device fault', detail: faulty.name };
  const unlocked = stages.find(({ locked }) => !locked);
  if (unlocked) return { tone: 'fault', headline: 'Stage not locked', detail: unlocked.name };
  const unserved = unservedOutputs(editor);
  if (unserved.length > 0)
    return {
      tone: 'warning',
      headline: `${counted(unserved.length, 'output')} unserved`,
      detail: unserved.join(', '),
    };
  const misled = stages.find(({ notices }) => notices);
  if (misled) return { tone: 'warning', headline: 'Check a stage', detail: misled.name };
  const late = performance.now() - room.lateAt < LATE_SHOWN_MS ? lateCount(stages) : 0;
  const slowest = stages.length > 1 ? stages.find(({ setsMargin }) => setsMargin) : undefined;
  const margin = `margin ${Math.round(room.position.value?.marginMs ?? 0)} ms${slowest ? `, for ${slowest.name}` : ''}`;
  return {
    tone: late > 0 ? 'warning' : 'good',
    headline: `${counted(stages.length, 'stage')} locked`,
    detail: late > 0 ? `${late} late, ${margin}` : margin,
  };
}
