import { fields, LIMITS } from '@attacca/core';
import { z } from 'zod';

const milliseconds = z.number().min(0).max(1e7);

export const stageOutputSchema = z.object({
  name: fields.name,
  device: z.string().max(512),
  leadMs: milliseconds.describe('How far ahead of its date the device needs an action'),
  holdsLevels: z.boolean().optional().describe('Every message sets a level there, so any may be sent again'),
  fault: z.string().max(1024).optional(),
});
export type StageOutput = z.infer<typeof stageOutputSchema>;

export const stageInputSchema = stageOutputSchema.pick({ device: true, fault: true }).extend({
  received: z.int().min(0).describe('Messages that have come in'),
  lostCues: z
    .int()
    .min(0)
    .optional()
    .describe('Cues that were dropped for coming too late, as after a long gap'),
  flood: z.string().max(1024).optional().describe('The control that is sending more than can be passed on'),
});
export type StageInput = z.infer<typeof stageInputSchema>;

/** Milliseconds, or as many as the stage's link needs. */
export const lagSchema = z.union([z.literal('auto'), z.number().min(0).max(LIMITS.lagMs)]);
export type Lag = z.infer<typeof lagSchema>;

export const stageReportSchema = z.object({
  name: fields.name,
  locked: z.boolean(),
  roundTripMs: milliseconds,
  slowTripMs: milliseconds.describe('How long a message from the server can take'),
  clockErrorMs: milliseconds,
  late: z.int().min(0).describe('Actions sent more than 5 ms after their date'),
  dropped: z.int().min(0).describe('Actions too late to send at all'),
  mistakes: z
    .int()
    .min(0)
    .optional()
    .describe('Times that a level may have been left wrong. Each brings a repair'),
  heard: z
    .object({ line: z.number(), until: z.number() })
    .optional()
    .describe('After a gap: the line of the last batch before it, and up to when the stage could play on'),
  lagMs: z
    .number()
    .min(0)
    .max(LIMITS.lagMs)
    .optional()
    .describe('How much later it plays everything. Absent if it cannot'),
  givesWay: z.boolean().optional().describe('It is to lag whenever another stage makes the sound'),
  backup: z.boolean().optional().describe('It leaves each output to any other stage that plays it'),
  standingBy: z
    .boolean()
    .optional()
    .describe('It is a backup, and leaves some outputs to other stages at present'),
  outputs: z.array(stageOutputSchema).max(256),
  inputs: z.array(stageInputSchema).max(256).optional(),
});
export type StageReport = z.infer<typeof stageReportSchema>;

/** A stage as the server lists it. */
export const stageStatusSchema = stageReportSchema.extend({
  needMs: milliseconds.optional().describe('The margin that it needs, unless it lags'),
  setsMargin: z.boolean().optional().describe('It needs the most of those that the margin waits for'),
  notices: z.array(z.string()).optional().describe('What is likely a mistake in how it is set up'),
});
export type StageStatus = z.infer<typeof stageStatusSchema>;

/** How far ahead of its date an action must leave the server for this stage, in milliseconds. */
export const needOf = (report: Pick<StageReport, 'slowTripMs' | 'clockErrorMs' | 'outputs'>): number =>
  report.slowTripMs + report.clockErrorMs + Math.max(0, ...report.outputs.map(({ leadMs }) => leadMs));
