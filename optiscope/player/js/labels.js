// Places labels in view, and clear of each other, of markers and of arrows. They are drawn as one text trace.

import { clamp } from "./dom.js";
import { literal } from "./text.js";

const SIDES = { centre: [0, 0], above: [0, -1], below: [0, 1], left: [-1, 0], right: [1, 0] };
const AROUND = [
  [1, -1],
  [1, 0],
  [0, -1],
  [-1, -1],
  [1, 1],
  [-1, 0],
  [0, 1],
  [-1, 1],
];
const SMALLEST = 0.6; // a sentence that is wider than its panel shrinks to this share of its size
let ruler;

/**
 * Each group has `labels`, as `{at, text, colour, reach, size?, way?, anchor?}`, and `blocks` to keep clear of.
 * A label heeds the blocks of its own group and of earlier ones.
 */
export function placeLabels(groups, viewport, pen) {
  const placed = [];
  const queue = groups.flatMap(({ labels }, i) => {
    const blocks = groups.slice(0, i + 1).flatMap((group) => group.blocks);
    return labels.map((label) => [label, blocks]);
  });
  for (const [label, blocks] of queue) {
    if (!label.text || !viewport.holds(label.at, 2)) continue;
    let size = (label.size ?? pen.sizes.text) * pen.unit;
    if (label.anchor === "right")
      size *= clamp((viewport.width - 12) / textWidth(label.text, size, pen.font), SMALLEST, 1);
    const half = [textWidth(label.text, size, pen.font) / 2 + 2, 0.6 * size];
    const boxes = sidesOf(label).map((side) => boxAt(label, side, half, viewport));
    const costs = boxes.map((box, rank) => rank + crowding(box, placed, blocks));
    const best = boxes[costs.indexOf(Math.min(...costs))];
    // Two labels on top of each other say less than one.
    if (boxes.length > 1 && placed.some((other) => overlap(best, other) > 0.3 * 4 * half[0] * half[1])) continue;
    placed.push({ ...best, label, size });
  }
  const places = placed.map((box) => viewport.toData(box.centre));
  return {
    x: places.map(([x]) => x),
    y: places.map(([, y]) => y),
    text: placed.map(({ label }) => literal(label.text)),
    textfont: { size: placed.map(({ size }) => size), color: placed.map(({ label }) => pen.colour(label.colour)) },
  };
}

export function textWidth(text, size, font) {
  ruler ??= document.createElement("canvas").getContext("2d");
  ruler.font = `600 ${size}px ${font}`;
  return ruler.measureText(text).width;
}

function sidesOf({ anchor, way }) {
  if (SIDES[anchor]) return [SIDES[anchor]];
  const agreement = (side) => (side[0] * way[0] + side[1] * way[1]) / Math.hypot(...side);
  return way ? AROUND.toSorted((a, b) => agreement(b) - agreement(a)) : AROUND;
}

function boxAt({ at, reach }, side, half, { width, height }) {
  const gap = (reach + 2) / (Math.hypot(...side) || 1);
  const centre = [width, height].map((size, i) => clamp(at[i] + side[i] * (half[i] + gap), half[i], size - half[i]));
  return { centre, half };
}

const overlap = (a, b) =>
  [0, 1].reduce((area, i) => {
    const shared = a.half[i] + b.half[i] - Math.abs(a.centre[i] - b.centre[i]);
    return area * clamp(shared, 0, 2 * Math.min(a.half[i], b.half[i]));
  }, 1);

/** How badly the box covers other labels, and blocks: segments `[from, to, radius]`. */
function crowding(box, placed, blocks) {
  let cost = placed.reduce((sum, other) => sum + overlap(box, other), 0);
  for (const [from, to, radius] of blocks) {
    const samples = 1 + Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1]) / 8);
    for (let i = 0; i < samples; i++) {
      const covered = (j) =>
        Math.abs(from[j] + ((to[j] - from[j]) * i) / (samples - 1 || 1) - box.centre[j]) < box.half[j] + 0.7 * radius;
      if (covered(0) && covered(1)) cost += 12 + 8 * radius;
    }
  }
  return cost;
}
