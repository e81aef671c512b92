import type { Editor } from '../session/editor.ts';
import type { Grip, Press, Spot } from './gestures/gesture.ts';
import { GESTURES } from './gestures/gestures.ts';
import { areasOf, type Painter } from './painter.ts';
import { beatAt } from './view.ts';

const DRAG_PIXELS = 3;
const DOUBLE_CLICK_MS = 400;
const LINE_PIXELS = 16;

/** Turns a surface's pointer and wheel events into gestures. Returns how to stop. */
export function listenToPointer(editor: Editor, canvas: HTMLCanvasElement, painter: Painter): () => void {
  const { viewport, presence } = editor;
  const listening = new AbortController();
  const options = { signal: listening.signal };
  let held: { grip: Grip; press: Press; moved: boolean; last: PointerEvent } | undefined;
  let previous = { time: -Infinity, x: 0, y: 0 };

  function spotOf({ clientX, clientY, altKey }: MouseEvent): Spot {
    const { left, top } = canvas.getBoundingClientRect();
    const x = clientX - left;
    return { x, y: clientY - top + painter.scrollTop, beat: beatAt(viewport.view.value, x), free: altKey };
  }

  function pressOf(event: PointerEvent, clicks: number): Press {
    const spot = spotOf(event);
    const [{ x }, y] = [spot, spot.y - painter.scrollTop];
    const area = areasOf(painter.rows, spot.y, spot.y).at(-1);
    return {
      ...spot,
      editor,
      rows: painter.rows,
      row: area?.row,
      depth: spot.y - (area?.top ?? 0),
      box: painter.boxes.findLast(
        (box) =>
          x >= box.x - 1 && x <= box.x + box.width + 1 && y >= box.y - 0.5 && y <= box.y + box.height + 0.5,
      ),
      adds: event.shiftKey || event.ctrlKey || event.metaKey,
      clicks,
      button: event.button,
      isTouch: event.pointerType === 'touch',
      sketch(rectangle) {
        painter.sketch = rectangle;
        painter.repaintMoving();
      },
    };
  }

  function letGo(): void {
    held = undefined;
    painter.sketch = undefined;
    viewport.isHeld = false;
    viewport.range.set(undefined);
    editor.drag.set(undefined);
    painter.repaintMoving();
  }

  /** A drag held past either side scrolls on. */
  function scrollAtEdges(): void {
    if (!held) return;
    const { x } = spotOf(held.last);
    const beyond = Math.min(0, x) + Math.max(0, x - canvas.clientWidth);
    if (held.moved && beyond !== 0 && held.press.button === 0 && !held.press.isTouch) {
      viewport.scrollBy(beyond / 4);
      held.grip.move?.(spotOf(held.last));
    }
    requestAnimationFrame(scrollAtEdges);
  }

  function down(event: PointerEvent): void {
    if (event.button > 1 || held) return;
    const { timeStamp: time, clientX: x, clientY: y } = event;
    const isSecond = time - previous.time < DOUBLE_CLICK_MS && Math.hypot(x - previous.x, y - previous.y) < 6;
    previous = { time: isSecond ? -Infinity : time, x, y };
    // A field that is being typed in commits to the selection that it was typed for.
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    const press = pressOf(event, isSecond ? 2 : 1);
    const grip = GESTURES.find((gesture) => gesture.accepts(press))?.begin(press) ?? {};
    held = { grip, press, moved: false, last: event };
    viewport.isHeld = true;
    canvas.setPointerCapture(event.pointerId);
    scrollAtEdges();
  }

  function move(event: PointerEvent): void {
    const press = pressOf(event, 1);
    const { row, beat, depth } = press;
    presence.share({ pointer: row && { row: row.key, beat, depth: depth / row.height } });
    if (!held) {
      canvas.style.cursor = GESTURES.find((gesture) => gesture.accepts(press))?.cursor ?? '';
      canvas.title = press.box?.hint ?? '';
      return;
    }
    held.last = event;
    held.moved ||= Math.hypot(press.x - held.press.x, press.y - held.press.y) > DRAG_PIXELS;
    if (!held.moved) return;
    previous.time = -Infinity;
    held.grip.move?.(spotOf(event));
  }

  function up(event: PointerEvent): void {
    held?.grip.release?.(spotOf(event), held.moved);
    letGo();
  }

  function wheel(event: WheelEvent): void {
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS;
    const { deltaX, deltaY } = event;
    if (event.ctrlKey || event.metaKey)
      viewport.zoomBy(Math.exp(-Math.max(-40, Math.min(40, deltaY * unit)) / 150), spotOf(event).x);
    else if (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY) || painter.rows[0]?.isRuler) {
      viewport.scrollBy((Math.abs(deltaX) > Math.abs(deltaY) ? deltaX : deltaY) * unit);
    } else return;
    event.preventDefault();
  }

  function cancelOnEscape(event: KeyboardEvent): void {
    if (event.key !== 'Escape' || !held) return;
    event.stopPropagation();
    letGo();
  }

  canvas.addEventListener('pointerdown', down, options);
  canvas.addEventListener('pointermove', move, options);
  canvas.addEventListener('pointerup', up, options);
  canvas.addEventListener('pointercancel', letGo, options);
  canvas.addEventListener('pointerleave', () => presence.share({ pointer: null }), options);
  canvas.addEventListener('wheel', wheel, { ...options, passive: false });
  addEventListener('keydown', cancelOnEscape, { ...options, capture: true });
  return () => {
    listening.abort();
    if (held) letGo();
  };
}
