import { fields, LIMITS, type Problem } from '@attacca/core';
import { z } from 'zod';

const levels = z.array(z.number()).max(LIMITS.audioChannels);
const text = z.string().max(4096);

export const audioNodeSchema = z.object({
  output: fields.name,
  id: text,
  node: text,
  inputs: z.array(text).max(LIMITS.audioNodes),
  outputs: z.array(text).max(LIMITS.audioNodes),
  state: z.enum(['running', 'idle', 'lost', 'muted']),
  cost: z.number().describe('The share of real time that it takes'),
  rate: z.number().describe("The share of the device's sample rate that it runs at"),
  degradable: z.boolean().optional().describe('The stage may lower its rate under load'),
  line: z.number().optional(),
});
export type AudioNodeReport = z.infer<typeof audioNodeSchema>;

/** One audio device of one stage. It is sent ten times a second, and with `nodes` about once. */
export const audioReportSchema = z.object({
  stage: fields.name,
  device: z.string().max(512),
  rate: z.number(),
  latencyMs: z.number(),
  driftPpm: z.number(),
  dropouts: z.number(),
  load: z.number(),
  overload: z
    .object({
      reserve: z.number().describe('The share of real time that degrading further would free'),
      degraded: z.number().describe('How many nodes run at half rate to save time'),
      quality: z.number().describe('From 0 to 1, by the model'),
      steps: z.number().describe('How often the version has changed'),
      shortenedTails: z.number().describe('Tails that were faded out early, for want of time'),
    })
    .optional()
    .describe('Absent where degrading is off'),
  voices: z.number(),
  loading: z.number().describe('Programs and sounds that are not ready yet'),
  inputLevels: levels,
  outputLevels: levels.describe('Peaks before the limiter'),
  nodes: z
    .array(audioNodeSchema)
    .max(4 * LIMITS.audioNodes)
    .optional(),
  problems: z
    .array(
      z.object({
        severity: z.enum(['error', 'warning']),
        message: text,
        item: text.optional(),
        file: text.optional(),
        line: z.number().optional(),
        column: z.number().optional(),
      }),
    )
    .max(200)
    .optional(),
});
export type AudioReport = z.infer<typeof audioReportSchema>;

export const soundInfoSchema = z.object({
  name: fields.name,
  hash: z.string().describe("The SHA-256 of the file's bytes"),
  bytes: z.int(),
  rate: z.number(),
  channels: z.int(),
  seconds: z.number(),
});
export type SoundInfo = z.infer<typeof soundInfoSchema>;

/** What a stage must fetch before the score plays. A sound without a hash has not been uploaded. */
export interface Needs {
  programs: string[];
  sounds: { asset: string; hash?: string }[];
  /** Faust errors and missing sounds. */
  problems: Problem[];
}

/** A Mac saves an accent apart from its letter. */
export const isSameName = (a: string, b: string): boolean => a.normalize() === b.normalize();

/** An asset is a sound's name, or else its hash. */
export const findSound = (sounds: readonly SoundInfo[], asset: string): SoundInfo | undefined =>
  sounds.find(({ name }) => name === asset) ??
  sounds.find(({ name }) => isSameName(name, asset)) ??
  sounds.find(({ hash }) => hash === asset);
