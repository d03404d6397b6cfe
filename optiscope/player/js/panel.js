// What flat and 3-D panels share: a titled figure, and a limit on the time that costly redraws may take.

import { element, setText } from "./dom.js";

export const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false, showAxisDragHandles: false };

export class Panel {
  /** `host` is the player: its `view`, `pen`, `step` and `playing` are read, and it is told of changes. */
  constructor(host) {
    this.host = host;
    this.title = element("figcaption");
    this.plot = element("div", { class: "plot" });
    this.tools = element("div", { class: "tools" });
    this.area = element("div", { class: "area" }, this.plot, this.tools);
    this.root = element("figure", { class: "panel" }, this.title, this.area);
    this.restUntil = 0;
  }

  set(panel) {
    this.panel = panel;
    this.root.dataset.panel = panel.id;
    this.root.setAttribute(
      "aria-label",
      panel.title || `Plot of ${panel.y.title || "y"} against ${panel.x.title || "x"}`,
    );
    setText(this.title, panel.title);
    this.title.title = panel.title;
    this.title.hidden = !panel.title;
  }

  /** Redraw all of the figure. During play this takes at most a fifth of the time, so other panels stay smooth. */
  redrawWhenFree() {
    const start = performance.now();
    if (this.host.playing && start < this.restUntil) return;
    this.draw();
    this.restUntil = start + Math.min(5 * (performance.now() - start), 400);
  }

  destroy() {
    Plotly.purge(this.plot);
    this.root.remove();
  }
}
