import { notify } from '../state/notices.ts';
import type { Editor } from './editor.ts';

const MARKED_MS = 6000;

const WORDS = {
  late: 'Too late for this pass: that edit is behind the commit line. It is saved, and plays next time.',
  partial: 'Partly in time: that edit crosses the commit line, so only its later part is heard in this pass.',
};

/** Tells the author, and only the author, of an edit that missed the commit line. */
export function watchReceipts({ room, shared, lateEdits }: Editor): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  room.client.on('receipt', ({ author, status, items }) => {
    if (author !== shared.author) return;
    const marks = new Map(lateEdits.value);
    for (const id of items) marks.delete(id);
    if (status === 'late' || status === 'partial') {
      for (const id of items) marks.set(id, status);
      notify(WORDS[status], 'warning');
      clearTimeout(timer);
      timer = setTimeout(() => lateEdits.set(new Map()), MARKED_MS);
    }
    lateEdits.set(marks);
  });
}
