import {
  type Fields,
  type FlatScore,
  messageOf,
  Planner,
  type Problem,
  quote,
  type ScoreEdit,
} from '@attacca/core';
import { decodeText, parseJson, readScore, type ScoreFile } from '@attacca/formats';
import {
  type EditAnswer,
  isLocked,
  itemsOf,
  patchFields,
  readDocument,
  replaceScore,
  settingsOf,
  showOf,
  toScoreJson,
  type Version,
  versionsOf,
} from '@attacca/protocol';
import type * as Y from 'yjs';
import { noSuchScore, Refusal, scoreHasMoved } from '../base/refusal.ts';
import type { ScoreSummary, Store } from '../storage/store.ts';
import type { Host } from './host.ts';
import { type CheckedEdit, checkAddition, checkPatch, checkRemoval, existingItem } from './item-edits.ts';
import { OpenDocument } from './open-document.ts';
import { listVersions, restoring, snapshotOf } from './snapshot.ts';
import type { PeerOptions } from './sync-peers.ts';

/** A score that a job has read and checked, as the JSON of a `FlatScore`. */
export interface Imported {
  imported: Uint8Array;
}

const jsonOf = (body: Uint8Array) => parseJson(decodeText(body));

/**
 * All work on documents: loading, parsing, merging and storing. It runs on a thread of its own.
 * The rooms call `open` before anything else on a score, and never overlap `open` and `close`.
 */
export class Documents {
  private readonly documents = new Map<string, OpenDocument>();

  constructor(
    private readonly store: Store,
    private readonly host: Host,
  ) {}

  list(): Promise<ScoreSummary[]> {
    return this.store.list();
  }

  /** A score that does not exist is opened empty, ready for `write`. `known` is what its room has already, as JSON. */
  async open(id: string, known?: string): Promise<void> {
    let document: OpenDocument;
    try {
      document = new OpenDocument(
        id,
        (await this.store.load(id)) ?? { updates: [], deleted: true },
        this.store,
        this.host,
      );
    } catch (error) {
      throw new Refusal(
        500,
        `the score ${quote(id)} could not be loaded, and is left as it is stored: ${messageOf(error)}`,
      );
    }
    this.documents.set(id, document);
    this.host.setExists(id, !document.saver.deleted);
    await document.feedRoom(known === undefined ? undefined : (JSON.parse(known) as ScoreEdit));
  }

  async close(id: string): Promise<void> {
    await this.documents.get(id)?.close();
    this.documents.delete(id);
  }

  /** Lets go of a document that is now another server's. Editors send that one whatever was not stored. */
  async discard(id: string): Promise<void> {
    const document = this.documents.get(id);
    this.documents.delete(id);
    await document?.discard();
  }

  /** For a store that has lost what it had. */
  storeAfresh(id: string): void {
    this.documents.get(id)?.saver.storeAfresh();
  }

  async shutDown(): Promise<void> {
    await Promise.allSettled([...this.documents.keys()].map((id) => this.close(id)));
    await this.store.close();
  }

  /** Score JSON, already encoded so that the main thread need not do it. */
  read(id: string): Uint8Array {
    return new TextEncoder().encode(JSON.stringify(toScoreJson(this.existing(id).doc)));
  }

  problems(id: string): Problem[] {
    return Planner.of(readDocument(this.existing(id).doc)).problems();
  }

  async write(
    id: string,
    file: ScoreFile | Imported,
    onlyIfNew: boolean,
  ): Promise<EditAnswer & { created: boolean; problems: Problem[] }> {
    const document = this.opened(id);
    const created = document.saver.deleted;
    if (onlyIfNew && !created) throw new Refusal(412, `a score with the id ${quote(id)} exists already`);
    if (!created) this.checkUnlocked(id);
    const score: FlatScore =
      'imported' in file ? JSON.parse(new TextDecoder().decode(file.imported)) : readScore(file);
    document.saver.setDeleted(false);
    this.host.setExists(id, true);
    return {
      id,
      receipt: await document.change((doc) => replaceScore(doc, score)),
      created,
      problems: score.problems,
    };
  }

  async remove(id: string): Promise<void> {
    const document = this.existing(id);
    document.saver.setDeleted(true);
    this.host.setExists(id, false);
    await document.change((doc) => {
      for (const name of doc.share.keys()) doc.getMap(name).clear();
    });
  }

  readItem(id: string, item: string): Fields {
    return { ...existingItem(this.existing(id).doc, item), id: item };
  }

  addItem(id: string, body: Uint8Array): Promise<EditAnswer> {
    return this.editItem(id, (doc) => checkAddition(doc, jsonOf(body)));
  }

  patchItem(id: string, item: string, body: Uint8Array): Promise<EditAnswer> {
    return this.editItem(id, (doc) => checkPatch(doc, item, jsonOf(body)));
  }

  removeItem(id: string, item: string): Promise<EditAnswer> {
    return this.editItem(id, (doc) => checkRemoval(doc, item));
  }

  patchSettings(id: string, changes: Fields): Promise<EditAnswer> {
    return this.editItem(id, (doc) => ({ id, apply: () => patchFields(settingsOf(doc), changes) }));
  }

  isLocked(id: string): boolean {
    return isLocked(this.existing(id).doc);
  }

  checkUnlocked(id: string): void {
    if (this.isLocked(id)) throw new Refusal(423, 'the show lock is on, so the score cannot be changed');
  }

  async setLocked(id: string, locked: boolean): Promise<void> {
    const document = this.existing(id);
    await document.change((doc) => showOf(doc).set('locked', locked));
    if (!locked) document.peers.askForHeldEdits();
  }

  snapshot(id: string): { bytes: Uint8Array; items: number } {
    const { doc } = this.existing(id);
    return { bytes: snapshotOf(doc), items: itemsOf(doc).size };
  }

  restore(id: string, snapshot: Uint8Array): Promise<EditAnswer> {
    const restore = restoring(snapshot);
    return this.editItem(id, (doc) => ({ id, apply: () => restore(doc) }));
  }

  versions(id: string): Version[] {
    return listVersions(this.existing(id).doc);
  }

  /** Undefined takes it off the list. */
  async setVersion(id: string, version: string, fields: Omit<Version, 'id'> | undefined): Promise<void> {
    await this.existing(id).change((doc) => patchFields(versionsOf(doc), { [version]: fields }));
  }

  join(id: string, peer: number, options: PeerOptions): void {
    this.existing(id).peers.join(peer, options);
  }

  receive(id: string, peer: number, frame: Uint8Array): Promise<void> {
    return this.existing(id).peers.receive(peer, frame);
  }

  leave(id: string, peer: number): void {
    this.documents.get(id)?.peers.leave(peer);
  }

  private async editItem(id: string, check: (doc: Y.Doc) => CheckedEdit): Promise<EditAnswer> {
    const document = this.existing(id);
    this.checkUnlocked(id);
    const edit = check(document.doc);
    return { id: edit.id, receipt: await document.change(edit.apply) };
  }

  private opened(id: string): OpenDocument {
    const document = this.documents.get(id);
    if (!document) throw scoreHasMoved();
    return document;
  }

  private existing(id: string): OpenDocument {
    const document = this.opened(id);
    if (document.saver.deleted) throw noSuchScore(id);
    return document;
  }
}
