import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { note } from '../packages/core/src/testing/scores.ts';
import { accessibilityFaults, browser, PHONE } from './support/browser.ts';
import { editorOf, flatItems } from './support/editor.ts';
import { oscdump } from './support/oscdump.ts';
import { launchAttacca, scratchFolder, until } from './support/processes.ts';
import { serve, TOKEN } from './support/server.ts';

const openPage = browser();

async function setUp(items, tempo = 120) {
  const server = await serve();
  await server.api('PUT', '/s', { title: 'Sketch', tempo, items });
  const stored = async () => flatItems((await server.api('GET', '/s')).body);
  const item = (id) => expect.poll(async () => (await stored()).find((each) => each.id === id));
  return { server, stored, item, ann: await editorOf(openPage, server, 's', 'Ann') };
}

test('notes are drawn, moved, resized, copied, grouped and muted, and all of it can be undone', async () => {
  const { ann, stored, item } = await setUp([note('a', 0, 60, 1), note('b', '1s', 64, 1)]);
  const original = await stored();
  await ann.drag(ann.inRoll(0.4, 60), ann.inRoll(1.4, 62));
  await item('a').toMatchObject({ at: 1, pitch: 62 });
  await ann.drag(ann.inRoll(1.95, 62), ann.inRoll(2.95, 62));
  await item('a').toMatchObject({ at: 1, duration: 2 });
  await ann.drag(ann.inRoll(2.4, 64), ann.inRoll(3.4, 64));
  await item('b').toMatchObject({ at: '1.5s', pitch: 64 });

  await ann.press('d');
  await ann.drag(ann.inRoll(6.02, 65), ann.inRoll(7.49, 65));
  await expect.poll(stored).toContainEqual(expect.objectContaining({ at: 6, pitch: 65, duration: 1.5 }));
  await ann.press('v', 'Control+c');
  await ann.click(ann.at(8, '[aria-label=Ruler] .header'));
  await ann.page.locator('[data-figure=Bar]', { hasText: '3.1' }).waitFor();
  await ann.press('Control+v');
  await expect.poll(stored).toContainEqual(expect.objectContaining({ at: 8, pitch: 65, duration: 1.5 }));

  await ann.drag(ann.inRoll(0.5, 66), ann.inRoll(5, 59));
  await ann.press('Control+g', 'm');
  await expect.poll(stored).toContainEqual(expect.objectContaining({ type: 'group', at: 1, muted: true }));
  await item('a').toMatchObject({ at: 0, parent: expect.any(String) });
  await item('b').toMatchObject({ at: '1s' });
  await ann.press(...Array(7).fill('Control+z'));
  await expect.poll(stored).toEqual(original);
});

test('the keyboard alone edits notes and curves, and a bad field is refused by name', async () => {
  const points = [
    { at: 0, value: 0 },
    { at: 4, value: 1 },
  ];
  const { ann, item } = await setUp([note('a', 0, 60, 1), { id: 'c', type: 'curve', address: '/x', points }]);
  await ann.press('Alt+ArrowRight', 'ArrowUp', 'Shift+ArrowDown');
  await item('a').toMatchObject({ pitch: 49 });
  await ann.fill('Pitch', 'F#4');
  await ann.fill('At', '1/3');
  await item('a').toMatchObject({ pitch: 66, at: '1/3' });
  await ann.fill('Velocity', '300');
  await ann.sees('velocity must be at most 127');

  await ann.press('Escape', 'Alt+ArrowDown', 'Alt+ArrowRight', 'ArrowUp');
  await item('c').toMatchObject({ points: [{ value: 0.01 }, {}] });
  await ann.doubleClick(ann.at(2, '.value-axis'));
  await item('c').toMatchObject({ points: [{}, { at: 2, value: 0.5 }, {}] });
  await ann.drag(ann.at(2, '.value-axis'), ann.at(3, '.value-axis > :last-child'));
  await item('c').toMatchObject({ points: [{}, { at: 3, value: 0 }, {}] });
  await ann.press('Control+k');
  await ann.page.keyboard.type('add marker\n');
  await ann.page.getByRole('heading', { name: 'Marker' }).waitFor();
});

test('the transport loops, slows down and clicks; GO fires an event, and a key takes it back', async () => {
  const cues = ['one', 'two', 'three'].map((label, index) => ({ type: 'event', label, at: 4 + 40 * index }));
  const { ann, server } = await setUp([{ type: 'marker', label: 'A', at: 4 }, ...cues]);
  const state = () => expect.poll(() => server.transport('s'));
  await ann.drag(ann.at(4, '[aria-label=Ruler] .header'), ann.at(8, '[aria-label=Ruler] .header'));
  await ann.press('<', 'c', 'Shift+C', ']');
  await state().toMatchObject({ loop: { from: 4, to: 8 }, speed: 0.95, click: true, countIn: 1, beat: 4 });
  await ann.press('l', 'Shift+C', 'w', 'Space');
  await state().toMatchObject({ state: 'playing', loop: null, follow: true, lastEvent: null });
  await ann.page.locator('.cue[data-waiting=true]').waitFor();
  await ann.press('Enter');
  await ann.page.locator('.go', { hasText: 'two' }).waitFor();
  await ann.press('Enter');
  await ann.page.locator('.go', { hasText: 'three' }).waitFor();
  await ann.press('b');
  await state().toMatchObject({ nextEvent: { label: 'two' } });
  await ann.press('Space');
  await state().toMatchObject({ state: 'stopped', beat: 4 });
});

test("a late edit gets a receipt, a take's change can be kept, and a broken item is flagged and mended", async () => {
  const { ann, server, item } = await setUp([
    note('a', 0, 60, 1),
    note('b', 12, 64, 1),
    { id: 'move', type: 'change', at: 4.25, op: 'reschedule', target: 'b', to: 10 },
  ]);
  await server.transport('s', { action: 'play', from: 4 });
  await ann.click(ann.inRoll(0.5, 60));
  await ann.press('ArrowUp');
  await ann.sees('Too late for this pass');
  await ann.sees('This take changed 1 item');
  await item('b').toMatchObject({ at: 12 });
  await server.transport('s', { action: 'stop' });
  await ann.button('Keep').click();
  await item('b').toMatchObject({ at: 10 });
  await item('move').toMatchObject({ muted: true });

  (await server.editor('s')).items.get('a').set('pitch', 'high');
  await ann.press('Escape');
  await ann.sees('No stage');
  await ann.has('a', undefined);
  await ann.page.mouse.click(...(await ann.at(0.1, '[aria-label=Ruler] .header:nth-child(2)')));
  await ann.sees('pitch must be a number');
  await ann.fill('Pitch', '72');
  await item('a').toMatchObject({ pitch: 72 });
});

test('scores are imported by dropping, renamed, duplicated, exported, made and deleted', async () => {
  const server = await serve();
  const titles = () => expect.poll(async () => (await server.api('GET', '')).body.map(({ title }) => title));
  const page = await openPage(`${server.url}/#token=${TOKEN}`);
  await page.getByText('No scores yet').waitFor();
  await page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(['{"items": [{"type": "note", "pitch": 60}]}'], 'Étude.json'));
    dataTransfer.items.add(new File(['{"items": [{"type": "note"}]}'], 'broken.json'));
    dispatchEvent(new DragEvent('drop', { dataTransfer }));
  });
  await page.getByText(/Not imported.*pitch is missing/).waitFor();
  await titles().toEqual(['Étude']);
  const choose = async (title, action) => {
    await page.getByLabel(`Actions for ${title}`, { exact: true }).click();
    await page.getByRole('menuitem', { name: action }).click();
  };
  const title = '<img src=x onerror=alert(1)>';
  await choose('Étude', 'Rename');
  await page.getByLabel('Title').fill(title);
  await page.keyboard.press('Enter');
  await choose(title, 'Duplicate');
  await titles().toEqual([title, `${title} copy`]);
  expect(await page.locator('img').count()).toBe(0);
  expect(await accessibilityFaults(page)).toEqual([]);
  const [download] = await Promise.all([page.waitForEvent('download'), choose(title, 'MIDI')]);
  expect(readFileSync(await download.path(), 'latin1')).toMatch(/^MThd/);
  await choose(title, 'Delete');
  await page.getByRole('button', { name: 'Delete', exact: true }).click();
  await page.getByRole('button', { name: 'New score' }).click();
  await page.getByText('Nothing here yet').waitFor();
  await titles().toEqual([`${title} copy`, 'Untitled']);

  await page.goto(`${server.url}/?score=etude`);
  await page.getByText('no score has the id "etude"').waitFor();
  await page.goto(`${server.url}/?score=untitled#token=wrong`);
  await page.getByText('this token is not valid').waitFor();
});

test('the demo opens on its piece, Space sounds it from the tab, and axe finds nothing serious', async () => {
  const dump = await oscdump();
  const demo = launchAttacca([
    'demo',
    '--port',
    '0',
    '--data',
    scratchFolder(),
    '--token',
    TOKEN,
    '--out',
    `*=${dump.device}`,
  ]);
  await until(() => demo.stdout[0] ?? demo.child.exitCode !== null);
  expect(demo.stdout[0], demo.stderr.join('\n')).toMatch(/\?score=welcome#token=/);
  const ann = await editorOf(
    openPage,
    { url: new URL(demo.stdout[0]).origin, token: TOKEN },
    'welcome',
    'Ann',
  );
  await ann.press('2', 'Space');
  await ann.page
    .getByRole('listitem')
    .filter({ hasText: "Ann's tab" })
    .getByText('Locked', { exact: true })
    .waitFor();
  await ann.page.evaluate(() => {
    const { volume, context } = editor.stage.instrumentCard.open.card;
    window.meter = volume.connect(context.createAnalyser());
  });
  await ann.page.waitForFunction(() => {
    const samples = new Float32Array(2048);
    meter.getFloatTimeDomainData(samples);
    return Math.max(...samples) > 0.01;
  });
  await ann.press('3');
  await ann.page.getByRole('cell', { name: 'piano' }).first().waitFor();
  await ann.press('Space');
  expect(dump.messages('/scene')).toMatchObject([{ text: '"dawn"' }]);

  await ann.button('Cues').click();
  await ann.page.locator('.cm-content').waitFor();
  for (const key of ['1', '2', '3', '5', '6', '7', '?']) {
    await ann.press(key);
    expect(await accessibilityFaults(ann.page)).toEqual([]);
  }
  await ann.page.setViewportSize(PHONE);
  expect(await accessibilityFaults(ann.page)).toEqual([]);
  expect(await ann.page.evaluate(() => document.querySelector('.shell').scrollWidth)).toBe(PHONE.width);
});
