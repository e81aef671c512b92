import { copySelection, paste } from '../editing/copying.ts';
import type { Editor } from '../session/editor.ts';
import { notifyFailure } from '../state/notices.ts';
import { type Commands, run } from './command.ts';
import { belongsTo, isTyping, keyOf } from './keys.ts';

/** Runs commands by their keys, and copies and pastes through the system's clipboard. Returns how to stop. */
export function listenToKeyboard(editor: Editor, commands: Commands): () => void {
  const listening = new AbortController();
  const options = { signal: listening.signal };

  function press(event: KeyboardEvent): void {
    if (event.defaultPrevented || !event.key) return;
    const [key, typing] = [keyOf(event), isTyping(event.target)];
    if (typing && key === 'Escape') (event.target as HTMLElement).blur();
    const command = Object.values(commands).find(({ keys }) => keys?.includes(key));
    if (!command || (typing ? !command.whileTyping : belongsTo(event.target, key))) return;
    event.preventDefault();
    if (!event.repeat || command.repeats) void run(command, editor);
  }

  function copy(event: ClipboardEvent): void {
    const json = isTyping(event.target) || getSelection()?.toString() ? undefined : copySelection(editor);
    if (!json) return;
    event.preventDefault();
    event.clipboardData?.setData('text/plain', JSON.stringify(json));
    if (event.type === 'cut') editor.edit({ remove: [...editor.selection.value] });
  }

  function pasteText(event: ClipboardEvent): void {
    if (isTyping(event.target)) return;
    try {
      paste(editor, event.clipboardData?.getData('text/plain') ?? '');
    } catch (error) {
      notifyFailure(error);
    }
  }

  addEventListener('keydown', press, options);
  // Firefox clicks a focused button when Space comes up, even if its going down was taken.
  addEventListener(
    'keyup',
    (event) =>
      void (event.key === ' ' && event.target instanceof HTMLButtonElement && event.preventDefault()),
    options,
  );
  addEventListener('copy', copy, options);
  addEventListener('cut', copy, options);
  addEventListener('paste', pasteText, options);
  return () => listening.abort();
}
