import type { Problem, ReceiptStatus } from '@attacca/core';
import { isLocked, observeEdits, showOf, type Version, versionSchema, versionsOf } from '@attacca/protocol';
import { createContext, useContext } from 'react';
import { z } from 'zod';
import { ScoreAudio } from '../audio/score-audio.ts';
import { type Changes, History } from '../editing/history.ts';
import { TabEar } from '../following/tab-ear.ts';
import { Jobs } from '../jobs/jobs.ts';
import { Layout } from '../layout/layout.ts';
import { Drafts } from '../script/drafts.ts';
import { ScriptTraces } from '../script/script-traces.ts';
import { TabStage } from '../stage/tab-stage.ts';
import { Cell, watchAll } from '../state/cell.ts';
import { kept } from '../state/kept.ts';
import { notify } from '../state/notices.ts';
import { Viewport } from '../timeline/viewport.ts';
import { Timing } from '../timing/timing.ts';
import { ownerToken } from './address.ts';
import { Api } from './api.ts';
import { Comments } from './comments.ts';
import { type Drag, Presence } from './presence.ts';
import { watchReceipts } from './receipts.ts';
import { recordsOf } from './records.ts';
import { Room } from './room.ts';
import { SharedDocument } from './shared-document.ts';

/** One person's view of one score. Every panel, layer, gesture and command is handed this. */
export class Editor {
  readonly api: Api;
  readonly shared: SharedDocument;
  readonly room: Room;
  readonly layout = new Layout();
  readonly viewport = new Viewport();
  readonly history: History;
  readonly presence: Presence;
  readonly comments: Comments;
  readonly versions: Cell<readonly Version[]>;
  readonly drafts: Drafts;
  readonly traces: ScriptTraces;
  readonly audio: ScoreAudio;
  readonly jobs: Jobs;
  readonly stage: TabStage;
  readonly timing: Timing;
  readonly ear: TabEar;

  readonly selection = new Cell<ReadonlySet<string>>(new Set());
  /** The item open under the timeline: a container's notes, a curve or a script. `id` is absent for the top. */
  readonly opened = new Cell<{ id?: string; line?: number } | undefined>(undefined);
  /** Which point of the open curve is selected. */
  readonly point = new Cell<number | undefined>(undefined);
  readonly drag = new Cell<Drag | undefined>(undefined);
  /** The id of the side panel that is showing. */
  readonly panel = new Cell<string | undefined>(innerWidth > 900 ? 'inspector' : undefined);
  readonly paletteOpen = new Cell(false);
  readonly folded: Cell<string[]>;
  /** Where Space last started from, and where it returns on stopping. */
  readonly startBeat = new Cell(0);
  readonly locked = new Cell(false);
  /** Why the score cannot be edited now, if it cannot. */
  readonly frozen = new Cell<string | undefined>(undefined);
  readonly problems = new Cell<readonly Problem[]>([]);
  /** This person's recent edits that missed the commit line, by item. */
  readonly lateEdits = new Cell<ReadonlyMap<string, ReceiptStatus>>(new Map());

  constructor(
    readonly id: string,
    token: string,
  ) {
    this.api = new Api(token);
    this.shared = new SharedDocument(id, token);
    const { doc, provider } = this.shared;
    const { layout } = this;
    const room = new Room(id, token);
    this.room = room;
    this.history = new History(doc);
    this.presence = new Presence(provider.awareness);
    this.comments = new Comments(doc);
    this.versions = recordsOf(versionsOf(doc), versionSchema);
    this.drafts = new Drafts(doc, layout);
    this.traces = new ScriptTraces(layout);
    this.audio = new ScoreAudio(this);
    this.jobs = new Jobs(id, this.api, room);
    this.ear = new TabEar(room);
    this.stage = new TabStage(this);
    this.timing = new Timing(this);
    this.folded = kept(`folded:${id}`, z.array(z.string()), []);

    observeEdits(doc, (edit) => {
      layout.apply(edit);
      const gone = new Set(edit.items.flatMap(([item, fields]) => (fields === null ? [item] : [])));
      if (gone.size > 0) this.select([...this.selection.value].filter((item) => !gone.has(item)));
      if (gone.has(this.opened.value?.id ?? '')) this.opened.set(undefined);
    });
    showOf(doc).observe(() => this.locked.set(isLocked(doc)));
    watchAll([this.locked, room.role, room.closed], () => this.frozen.set(this.whyFrozen()));
    watchAll([layout.version, room.problems, this.audio.needs], () =>
      this.problems.set(layout.problems([...this.audio.needs.value.problems, ...room.problems.value])),
    );
    room.role.watch(() => void (room.role.value === 'owner' && ownerToken.set(token)));
    room.client.on('disconnected', ({ final }) => (final ? provider.disconnect() : this.shared.reconnect()));
    this.selection.watch(() => this.presence.share({ selection: [...this.selection.value] }));
    this.drag.watch(() => this.presence.share({ drag: this.drag.value }));
    this.opened.watch(() => this.point.set(undefined));
    watchReceipts(this);
  }

  /** The one way to change the score: one transaction, and one step of undo. False if editing is frozen. */
  edit(changes: Changes): boolean {
    if (!this.mayEdit()) return false;
    this.history.perform(changes);
    return true;
  }

  /** Says why not, if not. */
  mayEdit(): boolean {
    if (this.frozen.value) notify(this.frozen.value, 'warning');
    return !this.frozen.value;
  }

  select(ids: Iterable<string>): void {
    this.selection.set(new Set(ids));
  }

  private whyFrozen(): string | undefined {
    const role = this.room.role.value;
    if (this.room.closed.value) return `Editing has ended: ${this.room.closed.value}.`;
    if (!this.room.may('edit')) return `A ${role}'s link cannot edit the score.`;
    return this.locked.value ? 'The show lock is on, so the score cannot be edited.' : undefined;
  }
}

export const EditorContext = createContext<Editor | undefined>(undefined);

export function useEditor(): Editor {
  const editor = useContext(EditorContext);
  if (!editor) throw new Error('useEditor needs an EditorContext around it');
  return editor;
}
