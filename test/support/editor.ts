import { expect } from 'vitest';

export const flatItems = ({ items = [] }, parent = undefined) =>
  items.flatMap(({ items: inner, ...item }) => [
    { ...item, parent },
    ...flatItems({ items: inner }, item.id),
  ]);

/** One person at the editor, who uses only the mouse and the keyboard. `openPage` is from `browser()`. */
export async function editorOf(
  openPage,
  { url, token },
  score,
  name,
  { prepare = undefined, ...options } = {},
) {
  const page = await openPage(`${url}/?score=${score}#token=${token}`, {
    ...options,
    async prepare(fresh) {
      await fresh.addInitScript((text) => localStorage.setItem('attacca:name', text), JSON.stringify(name));
      await prepare?.(fresh);
    },
  });
  await page.locator('.shell').waitFor();
  await page.waitForFunction(() => editor.room.position.value && editor.shared.synced.value);

  const painted = () =>
    page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  /** The point on screen of a beat, at the height of the first element that matches. */
  async function at(beat, selector) {
    await painted();
    return page.evaluate(
      ([beat, selector]) => {
        const { left, zoom } = editor.viewport.view.value;
        const { top, height } = document.querySelector(selector).getBoundingClientRect();
        return [
          document.querySelector('.canvases').getBoundingClientRect().left + (beat - left) * zoom,
          top + height / 2,
        ];
      },
      [beat, selector],
    );
  }
  const inRoll = (beat, pitch) => at(beat, `.keyboard > :nth-child(${128 - pitch})`);
  async function drag(from, to, whileHeld = undefined) {
    await page.mouse.move(...(await from));
    await page.mouse.down();
    await page.mouse.move(...(await to), { steps: 2 });
    await whileHeld?.();
    await page.mouse.up();
  }
  const button = (label) => page.getByRole('button', { name: label, exact: true });
  return {
    page,
    at,
    inRoll,
    drag,
    button,
    // What is clicked next, or filled in, may be drawn anew for the selection.
    click: async (spot) => page.mouse.click(...(await spot)).then(painted),
    doubleClick: async (spot) => page.mouse.dblclick(...(await spot)).then(painted),
    async press(...keys) {
      for (const key of keys) await page.keyboard.press(key);
    },
    async fill(label, text) {
      await page.getByLabel(label, { exact: true }).fill(text);
      await page.keyboard.press('Enter');
      await page.evaluate(() => document.activeElement.blur());
    },
    sees: (text) => page.getByText(text).first().waitFor(),
    /** Waits until this person's copy of an item has these fields or, for undefined, is gone. */
    has(id, fields) {
      const copy = expect.poll(() => page.evaluate((id) => editor.layout.score.node(id)?.item, id));
      return fields ? copy.toMatchObject(fields) : copy.toBeUndefined();
    },
  };
}
