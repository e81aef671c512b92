import { fields } from '@attacca/core';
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
});
export type StageInput = z.infer<typeof stageInputSchema>;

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
  outputs: z.array(stageOutputSchema).max(256),
  inputs: z.array(stageInputSchema).max(256).optional(),
});
export type StageReport = z.infer<typeof stageReportSchema>;
