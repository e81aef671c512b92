import { STATUS_CODES } from 'node:http';
import type { Refusal } from './refusal.ts';

export const PROBLEM_TYPE = 'application/problem+json';

/** RFC 9457, with the places at fault under `problems`. */
export function problemBody({ status, message, problems }: Refusal) {
  return { type: 'about:blank', title: STATUS_CODES[status], status, detail: message, problems };
}
