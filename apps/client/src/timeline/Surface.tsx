import { useLayoutEffect, useRef, useState } from 'react';
import { useEditor } from '../session/editor.ts';
import { useHeight } from '../ui/use-height.ts';
import { areasOf, Painter } from './painter.ts';
import { listenToPointer } from './pointing.ts';
import type { Row } from './row.ts';

/** Headers are made this far beyond the screen, so that Tab can reach the next one. */
const SPARE_PIXELS = 200;

interface SurfaceProps {
  name: string;
  rows: readonly Row[];
  /** It takes the room that it is given and scrolls, instead of being as tall as its rows. */
  scrolls?: boolean;
  /** A depth to bring into view, each time this object changes. */
  aim?: { depth: number; centred?: boolean };
}

/** Rows on a canvas, with their headers beside them. The ruler, the lanes and the piano roll are all one of these. */
export function Surface({ name, rows, scrolls, aim }: SurfaceProps) {
  const editor = useEditor();
  const scroller = useRef<HTMLElement>(null);
  const still = useRef<HTMLCanvasElement>(null);
  const moving = useRef<HTMLCanvasElement>(null);
  const [painter, setPainter] = useState<Painter>();
  const [scrollTop, setScrollTop] = useState(0);
  const height = useHeight(scroller);
  const total = rows.reduce((sum, row) => sum + row.height, 0);

  useLayoutEffect(() => {
    if (!still.current || !moving.current) return undefined;
    const canvas = still.current;
    const made = new Painter(editor, canvas, moving.current);
    const stopPointing = listenToPointer(editor, moving.current, made);
    const resizing = new ResizeObserver(() => made.repaint());
    resizing.observe(canvas);
    setPainter(made);
    return () => {
      resizing.disconnect();
      stopPointing();
      made.stop();
    };
  }, [editor]);

  useLayoutEffect(() => {
    if (painter) Object.assign(painter, { rows, scrollTop }).repaint();
  }, [painter, rows, scrollTop]);

  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element || !aim) return;
    const below = aim.depth - element.scrollTop;
    if (aim.centred || below < 0 || below > element.clientHeight)
      element.scrollTop = aim.depth - element.clientHeight / 2;
    setScrollTop(element.scrollTop);
  }, [aim]);

  return (
    <section
      ref={scroller}
      className={scrolls ? 'surface scrolls' : 'surface'}
      aria-label={name}
      tabIndex={scrolls ? 0 : undefined}
      onScroll={({ currentTarget }) => setScrollTop(currentTarget.scrollTop)}
    >
      <div className="headers" style={{ height: total }}>
        {areasOf(rows, scrollTop - SPARE_PIXELS, scrollTop + height + SPARE_PIXELS).map(({ row, top }) => (
          <div key={row.key} className="header" style={{ top, height: row.height }}>
            {typeof row.header === 'string' ? <span className="caption">{row.header}</span> : row.header}
          </div>
        ))}
      </div>
      <div className="canvases" style={{ height: scrolls ? height : total }}>
        <canvas ref={still} />
        <canvas ref={moving} />
      </div>
    </section>
  );
}
