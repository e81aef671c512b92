import { Ear, Metronome, Timer, Undo } from 'lucide-react';
import type { Editor } from '../session/editor.ts';
import { isBounce } from '../state/bounce.ts';
import { notify } from '../state/notices.ts';
import { play } from '../transport/playing.ts';
import type { Commands } from './command.ts';

/** The event that GO would fire: the server's next or, while stopped, the first from the playhead on. */
export function nextCue({
  room,
  layout,
}: Editor): { index: number; label?: string | null; beat: number } | undefined {
  const position = room.position.value;
  if (position && position.state !== 'stopped') return position.nextEvent ?? undefined;
  const event = layout.outline.events.find(({ beat }) => beat.value >= (position?.beat ?? 0));
  return event && { index: event.index, label: event.label, beat: event.beat.value };
}

/** Names the event that is meant, so that two people who press GO together fire it once. */
async function go(editor: Editor): Promise<void> {
  const { room } = editor;
  const cue = nextCue(editor);
  if (!cue || isBounce('go')) return;
  if (room.state !== 'playing') await play(editor, room.state === 'stopped' ? cue.beat : undefined);
  await room.input({ next: true, cue: cue.index });
}

async function back({ room }: Editor): Promise<void> {
  const last = room.position.value?.lastEvent;
  if (!last || isBounce('back')) return;
  await room.client.input({ back: true, cue: last.index });
  notify(`Took back ${last.label ?? `event ${last.index + 1}`}.`);
}

export const cueCommands: Commands = {
  go: {
    title: 'GO: the next event',
    keys: ['Enter', 'G'],
    needs: 'input',
    run: go,
    enabled: (editor) => !!nextCue(editor),
    watches: ({ layout }) => [layout.version],
  },
  back: {
    title: 'Take the last event back',
    keys: ['Shift+Enter', 'B'],
    icon: Undo,
    needs: 'input',
    run: back,
    enabled: ({ room }) => room.state !== 'stopped' && !!room.position.value?.lastEvent,
  },
  follow: {
    title: 'Follow: events wait for GO or the musician',
    keys: ['W'],
    icon: Ear,
    needs: 'transport',
    run: ({ room }) => room.transport({ follow: !room.position.value?.follow }),
    pressed: ({ room }) => !!room.position.value?.follow,
  },
  click: {
    title: 'Click',
    keys: ['C'],
    icon: Metronome,
    needs: 'transport',
    run: ({ room }) => room.transport({ click: !room.position.value?.click }),
    pressed: ({ room }) => !!room.position.value?.click,
  },
  'count-in': {
    title: 'Count in one bar',
    keys: ['Shift+C'],
    icon: Timer,
    needs: 'transport',
    run: ({ room }) => room.transport({ countIn: room.position.value?.countIn ? 0 : 1 }),
    pressed: ({ room }) => !!room.position.value?.countIn,
  },
};
