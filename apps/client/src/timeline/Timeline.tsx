import { useEffect } from 'react';
import { CommandButton } from '../commands/CommandButton.tsx';
import { Detail } from '../detail/Detail.tsx';
import { type Editor, useEditor } from '../session/editor.ts';
import { useCell, watchAll } from '../state/cell.ts';
import { laneRows } from './rows/lane-rows.tsx';
import { rulerRows } from './rows/ruler-rows.ts';
import { Scrollbar } from './Scrollbar.tsx';
import { Surface } from './Surface.tsx';
import { TakeBar } from './TakeBar.tsx';
import { Toolbar } from './Toolbar.tsx';
import { xOf } from './view.ts';

/** Turns the page as the playhead leaves it, jumps or starts. Someone who has scrolled away to edit is left there. */
function keepPlayheadInView({ room, viewport }: Editor): () => void {
  let before = room.now().beat;
  let wasFollowing = false;
  return watchAll([room.position, viewport.follows], () => {
    const isFollowing = room.state === 'playing' && viewport.follows.value;
    const { beat } = room.now();
    const x = xOf(viewport.view.value, before);
    const jumped = (isFollowing && !wasFollowing) || beat < before - 0.5 || beat > before + 2;
    if (
      viewport.follows.value &&
      !viewport.isHeld &&
      (jumped || (x >= 0 && x <= viewport.width && beat > before))
    )
      viewport.show(beat);
    [before, wasFollowing] = [beat, isFollowing];
  });
}

function Lanes() {
  const editor = useEditor();
  useCell(editor.layout.version);
  useCell(editor.folded);
  useCell(editor.timing.analysis);
  useCell(editor.timing.take);
  useCell(editor.traces.byScript);
  const rows = laneRows(editor);
  return (
    <>
      <Surface name="Ruler" rows={rulerRows(editor)} />
      <div className="lanes">
        <Surface name="Lanes" rows={rows} scrolls />
        {rows.length === 0 && (
          <div className="empty over">
            <h2>Nothing here yet</h2>
            <p>Draw notes in the piano roll below, or start with a lane.</p>
            <div className="cluster">
              <CommandButton id="add-group" text="Add a group" />
              <CommandButton id="add-curve" text="Add a curve" />
              <CommandButton id="add-script" text="Add a script" />
            </div>
          </div>
        )}
      </div>
    </>
  );
}

export function Timeline() {
  const editor = useEditor();
  useEffect(() => keepPlayheadInView(editor), [editor]);
  return (
    <main className="timeline">
      <Toolbar />
      <Lanes />
      <TakeBar />
      <Scrollbar />
      <Detail />
    </main>
  );
}
