// The player on a page of its own, with the storyboard inside the file.

import { Player } from "./player.js";
import { decode } from "./wire.js";

export function start({ board, view, theme }) {
  const decoded = decode(Uint8Array.from(atob(board), (byte) => byte.charCodeAt(0)));
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const parent = document.querySelector("main");
  const room = () => Math.max(400, innerHeight - parent.offsetTop - 12);
  const player = new Player(parent, { room });
  const show = (imposed) => {
    const chosen = theme ?? (dark.matches ? "dark" : "light");
    const { paper, ink } = decoded.themes[chosen].colours;
    Object.assign(document.body.style, { background: paper, color: ink });
    player.load(decoded, { theme: chosen, view: imposed });
  };
  dark.addEventListener("change", () => show(null));
  show(view);
}
