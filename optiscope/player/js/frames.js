// Which marks show, and which of their frames, by the rules of `storyboards/resolve.py`.

import { row } from "./wire.js";

/** Whether the mark can show at all, with this focus and these hidden runs. */
export const onShow = (mark, view) =>
  !mark.run || !(view.hidden.includes(mark.run.id) || (mark.construction && mark.run.id !== view.focus));

export const moves = (mark) => mark.kind === "Trail" || mark.moving.length > 0 || Boolean(mark.index) || !mark.hold;

/** The step that the mark's run has reached, and the mark's frame there; the frame is -1 while it is hidden. */
export function clockOf(mark, step) {
  const k = Math.min(step, mark.run?.steps ?? step);
  if (k < step && !mark.hold) return { k, frame: -1 };
  if (mark.index) return { k, frame: row(mark.index, k).data[0] };
  return { k, frame: mark.kind === "Trail" || mark.moving.length ? k : 0 };
}

/** The mark with each of its moving arrays at one frame. */
export function still(mark, frame) {
  return { ...mark, ...Object.fromEntries(mark.moving.map((name) => [name, row(mark[name], frame)])) };
}
