import { gunzipSync, gzipSync } from 'node:zlib';
import { type Fields, isRecord, type ScoreEdit } from '@attacca/core';
import { readDocument, replaceScore, type Version, versionSchema, versionsOf } from '@attacca/protocol';
import type * as Y from 'yjs';
import { Refusal } from '../base/refusal.ts';

const SNAPSHOT_FORMAT = 1;

/** The flat form, so that items that are set aside are saved too. */
export const snapshotOf = (doc: Y.Doc): Uint8Array =>
  new Uint8Array(gzipSync(JSON.stringify({ format: SNAPSHOT_FORMAT, ...readDocument(doc) })));

/** The edit that brings a document back to a snapshot. It changes only what differs, so nothing is doubled. */
export function restoring(snapshot: Uint8Array): (doc: Y.Doc) => void {
  const {
    format,
    settings = {},
    items,
  }: ScoreEdit & { format: number } = JSON.parse(gunzipSync(snapshot).toString());
  if (format !== SNAPSHOT_FORMAT) throw new Refusal(409, 'this version was saved by a newer Attacca');
  const orderOf = ({ order }: Fields) => (typeof order === 'number' ? order : Number.MAX_VALUE);
  const flat = items
    .flatMap(([id, fields]) => (isRecord(fields) ? [{ id, fields, path: [], named: true }] : []))
    .sort((a, b) => orderOf(a.fields) - orderOf(b.fields) || (a.id < b.id ? -1 : 1));
  return (doc) => replaceScore(doc, { settings, items: flat });
}

/** Newest first. */
export const listVersions = (doc: Y.Doc): Version[] =>
  [...versionsOf(doc)]
    .flatMap(([id, value]) => {
      const version = versionSchema.safeParse(value).data;
      return version ? [{ id, ...version }] : [];
    })
    .sort((a, b) => b.saved.localeCompare(a.saved));
