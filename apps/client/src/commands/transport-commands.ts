import { OctagonX, Pause, Play, Repeat, SkipBack, SkipForward, Square } from 'lucide-react';
import { clamp } from '../editing/moving.ts';
import type { Editor } from '../session/editor.ts';
import { notify } from '../state/notices.ts';
import { goByBar, goTo, goToMarker, play, stop, toggleLoop } from '../transport/playing.ts';
import type { Commands } from './command.ts';

const changeSpeed = ({ room }: Editor, by: number) =>
  room.transport({ speed: clamp(Math.round(((room.position.value?.speed ?? 1) + by) * 100) / 100, 0.1, 4) });

const commands: Commands = {
  'play-or-stop': {
    title: 'Play or stop',
    keys: ['Space'],
    run: (editor) => (editor.room.state === 'playing' ? stop(editor) : play(editor)),
  },
  play: {
    title: 'Play',
    icon: Play,
    run: (editor) => play(editor),
    pressed: ({ room }) => room.state === 'playing',
  },
  pause: {
    title: 'Pause',
    keys: ['Shift+Space'],
    icon: Pause,
    run: (editor) =>
      editor.room.state === 'paused' ? play(editor) : editor.room.transport({ action: 'pause' }),
    enabled: ({ room }) => room.state !== 'stopped',
    pressed: ({ room }) => room.state === 'paused',
  },
  stop: { title: 'Stop', icon: Square, run: stop },
  top: { title: 'Go to the top', keys: ['Home'], run: (editor) => goTo(editor, 0) },
  'previous-marker': {
    title: 'Previous marker',
    keys: ['['],
    icon: SkipBack,
    run: (editor) => goToMarker(editor, -1),
  },
  'next-marker': {
    title: 'Next marker',
    keys: [']'],
    icon: SkipForward,
    run: (editor) => goToMarker(editor, 1),
  },
  'previous-bar': { title: 'Previous bar', keys: [','], repeats: true, run: (editor) => goByBar(editor, -1) },
  'next-bar': { title: 'Next bar', keys: ['.'], repeats: true, run: (editor) => goByBar(editor, 1) },
  loop: {
    title: 'Loop the selection',
    keys: ['L'],
    icon: Repeat,
    run: toggleLoop,
    pressed: ({ room }) => !!room.position.value?.loop,
  },
  slower: { title: 'Slow down', keys: ['<'], run: (editor) => changeSpeed(editor, -0.05) },
  faster: { title: 'Speed up', keys: ['>'], run: (editor) => changeSpeed(editor, 0.05) },
  panic: {
    title: 'Panic: end every note and sound',
    keys: ['Mod+.'],
    icon: OctagonX,
    whileTyping: true,
    async run({ room, stage }) {
      stage.silence();
      await room.client.transport({ action: 'panic' });
      notify('Every note and sound has been ended.');
    },
  },
};

export const transportCommands: Commands = Object.fromEntries(
  Object.entries(commands).map(([id, command]) => [id, { needs: 'transport', ...command }]),
);
