import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { asEdit, isError, trace } from '@attacca/core';
import { examineScore } from '@attacca/formats';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readerBeside } from '../apps/cli/src/included-files.ts';
import { take } from '../packages/core/src/testing/takes.ts';
import { corpus } from './support/processes.ts';

function publicScores() {
  const folder = corpus('antescofo');
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((each) => each.isFile())
    .map(({ parentPath, name }) => {
      const path = join(parentPath, name);
      const score = examineScore({ bytes: readFileSync(path), name, readBeside: readerBeside(path) });
      return { name: relative(folder, path), score, isValid: !score.problems.some(isError) };
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** A musician who is slow, uneven, and leaves out every eleventh event. */
const musicianOf = (events) =>
  events
    .map(({ time }, index) => ({ time: time * 1.13 + (index % 3) * 0.02, input: { event: index + 1 } }))
    .filter((_, index) => index % 11 !== 7)
    .sort((a, b) => a.time - b.time);

/** The last digits of a float may differ between processors. */
const rounded = (_, value) => (typeof value === 'number' ? Number(value.toPrecision(9)) : value);
const digestOf = (lines) =>
  createHash('sha256').update(JSON.stringify(lines, rounded)).digest('hex').slice(0, 12);

describe.skipIf(!corpus(''))('every public score', () => {
  test('that is valid passes the check and runs to its end', () => {
    const scores = publicScores();
    const faults = scores.flatMap(({ name, score, isValid }) => {
      const problems = [...score.problems];
      const lines = isValid ? [...trace(asEdit(score), { onProblem: (each) => problems.push(each) })] : [];
      const errors = problems.filter(isError).map(({ line }) => `${name}:${line}`);
      return errors.length > 0 || lines.filter((line) => 'event' in line).length === score.events
        ? errors
        : [`${name} lost events`];
    });
    expect(scores.length).toBeGreaterThan(100);
    // That line gives an event the duration -1610612736/0.
    expect(faults).toEqual(['pieces/Einspielung I - 33+mes.antesconverted.txt:1522']);
  });

  test('gives the traces on record: from its start, from its middle, and following a musician', async () => {
    const lines = publicScores()
      .filter(({ isValid }) => isValid)
      .map(({ name, score }) => {
        const traced = (options) => [...trace(asEdit(score), options)];
        const plain = traced({ until: 240 });
        const events = plain.filter((line) => 'event' in line);
        const fromMiddle = traced({ from: events[events.length >> 1]?.beat ?? 3, until: 40 });
        const followed = traced({ inputs: musicianOf(events), until: 240 });
        return `${[plain, fromMiddle, followed].map(digestOf).join(' ')} ${name}\n`;
      });
    await expect(lines.join('')).toMatchFileSnapshot('corpus-traces.txt');
  });

  test.each([
    ['as written', false],
    ['following', true],
  ])('plays the same when it is saved and restored at random instants, %s', (_, follow) => {
    for (const [seed, { name, score, isValid }] of publicScores().entries()) {
      if (!isValid) continue;
      const steps = fc.sample(fc.tuple(fc.noBias(fc.nat(150)), fc.noBias(fc.nat(14))), {
        seed,
        numRuns: 120,
      });
      const [undisturbed, restored] = [false, true].map((restores) => {
        const it = take(asEdit(score).items, { follow });
        for (const [wait, chance] of steps) {
          it.pass(wait);
          if (restores && chance === 0) it.restore();
          if (follow) it.call({ call: 'input', input: { next: true } });
        }
        return it.lines;
      });
      expect(restored, name).toEqual(undisturbed);
    }
  });
});
