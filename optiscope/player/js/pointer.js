// Clicks, double-clicks, the wheel and fingers on a flat panel. Plotly itself does the mouse's box zoom and pan.

const SLOP = 5; // pixels that a click may wander
const DOUBLE_CLICK_MS = 300;

export function watchPointer(flat) {
  const fingers = new Map();
  let [pending, wanted] = [null, null];

  // Many events may come between two frames; only the last one's box is drawn.
  const zoomSoon = (box) => {
    if (!wanted) requestAnimationFrame(() => (flat.zoomTo(wanted), (wanted = null)));
    wanted = box;
  };

  const click = (pixel) => {
    const { viewport, panel } = flat;
    const at = viewport.toData(pixel);
    const send = () =>
      panel.click && flat.host.send({ kind: "click", id: panel.click, at, origin: at, pixel: viewport.pixel });
    // Only a zoomed panel has a use for double-clicks, so only there does a click wait.
    if (!flat.zoom) return send();
    if (pending) {
      pending = clearTimeout(pending);
      return flat.zoomTo(null);
    }
    pending = setTimeout(() => ((pending = null), send()), DOUBLE_CLICK_MS);
  };

  const follow = (down) => {
    const start = flat.locate(down);
    if (down.button !== 0 || !flat.viewport.holds(start)) return;
    const stop = new AbortController();
    const on = (type, act) =>
      window.addEventListener(type, (event) => event.pointerId === down.pointerId && act(event), {
        capture: true,
        signal: stop.signal,
      });
    const finger = { start, at: start, viewport: flat.viewport, moved: fingers.size > 0 };
    const regrip = () =>
      fingers.forEach((other) => Object.assign(other, { start: other.at, viewport: flat.viewport, moved: true }));
    regrip();
    fingers.set(down.pointerId, finger);
    on("pointermove", (event) => {
      finger.at = flat.locate(event);
      finger.moved ||= distance(finger.at, start) > SLOP;
      if (event.pointerType === "touch" && finger.moved && (fingers.size > 1 || flat.zoom))
        zoomSoon(pinched([...fingers.values()]));
    });
    const end = (event) => {
      stop.abort();
      fingers.delete(down.pointerId);
      regrip();
      if (event.type === "pointerup" && !finger.moved) click(start);
    };
    on("pointerup", end);
    on("pointercancel", end);
  };

  flat.plot.addEventListener("pointerdown", follow, true);
  // A plain wheel scrolls the page. A trackpad's pinch arrives as Ctrl + wheel.
  flat.area.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const factor = Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 60, 0.35));
      zoomSoon(flat.viewport.zoomed(factor, flat.locate(event)));
    },
    { passive: false },
  );
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The box that keeps the same data under one or two fingers. */
function pinched([one, other = one]) {
  const middle = (name) => [0, 1].map((i) => (one[name][i] + other[name][i]) / 2);
  const factor = distance(one.at, other.at) / distance(one.start, other.start) || 1;
  return one.viewport.zoomed(factor, middle("start"), middle("at"));
}
