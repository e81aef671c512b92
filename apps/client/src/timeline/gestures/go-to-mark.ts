import { open } from '../../editing/selection.ts';
import type { Gesture } from './gesture.ts';

const PANELS: Record<string, string | undefined> = {
  flag: 'inspector',
  comment: 'comments',
  trace: undefined,
};

/** A mark of a script's trace leads to its line, a flag to its problem, and a pin to its comment. */
export const goToMark: Gesture = {
  cursor: 'pointer',
  accepts: ({ box }) => (box?.part ?? '') in PANELS,
  begin: ({ editor, box }) => ({
    release() {
      if (!box) return;
      editor.select([box.id]);
      open(editor, box.id, box.line);
      editor.panel.set(PANELS[box.part ?? ''] ?? editor.panel.value);
    },
  }),
};
