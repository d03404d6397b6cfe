// Margins and ticks of a flat panel. Margins are set here, not by Plotly, so that pixels are known before drawing.

import { textWidth } from "./labels.js";
import { formatNumber, literal } from "./text.js";

const TICK_SIZE = 13;
const TITLE_SIZE = 14;

export function marginsOf(panel, box, pen, width, height) {
  const widest = (texts) => Math.max(0, ...texts.map((text) => textWidth(text, TICK_SIZE, pen.font)));
  const left = panel.y.ticks ? widest(panel.y.ticks.map(([, text]) => text)) : tickRoom(panel, box);
  const margin = {
    l: 6 + Math.min(left, width / 3) + (panel.y.title ? 22 : 0),
    r: panel.marks.some((mark) => mark.colour_bar) ? 48 : 10,
    t: 4,
    b: 4 + (panel.x.ticks?.length === 0 ? 0 : 19) + (panel.x.title ? 19 : 0),
  };
  for (const side in margin) margin[side] = Math.round(margin[side] * pen.unit);
  if (panel.equal && panel.marks.length && panel.marks.every((mark) => mark.kind === "Image")) {
    // A matrix has nothing beyond its edges, so the frame shrinks to it.
    const shape = Math.abs((panel.home[1] - panel.home[0]) / (panel.home[3] - panel.home[2]));
    const [across, down] = [width - margin.l - margin.r, height - margin.t - margin.b];
    const spare = Math.max(0, Math.floor((across - down * shape) / 2));
    margin.l += spare;
    margin.r += spare;
    margin.b += Math.max(0, Math.floor(down - across / shape));
  }
  return { ...margin, pad: 0, autoexpand: false };
}

/** Room for the y axis's numbers. It does not change from step to step. */
function tickRoom(panel, [, , low, high]) {
  if (panel.y.log) return 36;
  if (panel.refit) return 46;
  const largest = Math.max(Math.abs(low), Math.abs(high));
  const spacing = Math.abs(high - low) / 8;
  if (largest >= 1e6 || largest < 1e-3) return 58;
  const decimals = Math.max(0, Math.ceil(-Math.log10(spacing)));
  return 4 + 7 * (String(Math.trunc(largest)).length + (decimals && decimals + 0.5) + (Math.min(low, high) < 0));
}

export function axisLayout(axis, range, length, panel, pen) {
  const room = Math.max(2, length / ((axis === panel.x ? 75 : 48) * pen.unit));
  return {
    type: axis.log ? "log" : "linear",
    range: [...range],
    autorange: false,
    automargin: false,
    title: { text: literal(axis.title), font: pen.text(TITLE_SIZE), standoff: 4 * pen.unit },
    tickfont: pen.text(TICK_SIZE, "muted"),
    tickangle: 0,
    ticklabelstandoff: 2,
    showgrid: panel.grid,
    gridcolor: pen.colour("grid"),
    zeroline: false,
    showline: true,
    mirror: true,
    linecolor: pen.colour("level", 0.55),
    ...ticksOf(axis, range, room),
  };
}

function ticksOf(axis, range, room) {
  const [low, high] = range.toSorted((a, b) => a - b);
  let ticks = axis.ticks;
  if (!ticks && axis.log && high - low >= 1.5) {
    const stride = Math.ceil(roundUp((high - low) / (room + 1)));
    const plain = low > -3.5 && high < 5.5;
    ticks = multiples(stride, low, high).map((power) => {
      const value = Number(`1e${power}`);
      return [value, plain || power === 0 ? formatNumber(value) : null, power];
    });
  } else if (!ticks && axis.log) {
    const [from, to] = [10 ** low, 10 ** high];
    const round = multiples(1, low - 1, high).flatMap((power) => [1, 2, 5].map((lead) => lead * 10 ** power));
    const inside = round.filter((value) => value >= from && value <= to);
    ticks =
      inside.length >= 3 ? inside.map((value) => [value, formatNumber(value)]) : evenTicks(axis, from, to, room / 1.5);
  }
  ticks ??= evenTicks(axis, low, high, room);
  const ticktext = ticks.map(([, text, power]) =>
    text === null ? `10<sup>${formatNumber(power)}</sup>` : literal(text),
  );
  return { tickmode: "array", tickvals: ticks.map(([value]) => value), ticktext };
}

function evenTicks(axis, low, high, room) {
  const largest = Math.max(Math.abs(low), Math.abs(high));
  const rough = roundUp((high - low) / (room + 1));
  const spacing = axis.whole ? Math.max(1, rough) : rough;
  const digits = Math.min(15, Math.max(1, Math.ceil(Math.log10(largest / spacing)) + 1));
  return multiples(spacing, low, high).map((value) => [value, formatNumber(value, digits)]);
}

/** The next of 1, 2, 5, 10, 20 and so on. */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((lead) => lead * power >= value) ?? 10);
}

function multiples(spacing, low, high) {
  const first = Math.ceil(low / spacing);
  return Array.from(
    { length: Math.min(50, Math.floor(high / spacing) - first + 1) },
    (_, i) => (first + i) * spacing + 0,
  );
}
