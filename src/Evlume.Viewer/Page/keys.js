// Keyboard shortcuts. One table drives both the keys and their help.
import { setStops, toggleAuto } from "./display.js";
import { byId, element } from "./dom.js";
import { follow, seek, setSlowdown, step, stepToFrame, togglePlay } from "./player.js";
import { saveImage, showCommand } from "./saving.js";
import { moveWipe, pickPixel, zoomBy } from "./stage.js";
import { state, update, visibleSpan } from "./state.js";
import { zoomTime } from "./timeline.js";

const showHelp = () => byId("keys").showModal();

/** How it is written, what it does, the keys, and the action. Of a pair of keys, the first gives it -1 and the second 1. */
const shortcuts = [
  ["Space", "Play or pause", [" "], togglePlay],
  ["← →", "Step", ["ArrowLeft", "ArrowRight"], step],
  ["Shift ← →", "Previous or next frame", ["Shift+ArrowLeft", "Shift+ArrowRight"], stepToFrame],
  ["PgUp PgDn", "Scrub by a tenth", ["PageUp", "PageDown"],
    way => seek(state.time + way * (visibleSpan()[1] - visibleSpan()[0]) / 10)],
  ["Home End", "Start or end", ["Home", "End"], way => seek(way * Infinity)],
  ["↑ ↓", "Faster or slower", ["ArrowUp", "ArrowDown"], way => setSlowdown(state.slowdown * 2 ** way)],
  ["O I", "Zoom the timeline out or in", ["o", "i"], way => zoomTime(2 ** way)],
  ["− +", "Zoom the picture", ["-", "+"], way => zoomBy(2 ** way)],
  ["0", "Fit the picture", ["0"], () => zoomBy(0)],
  ["[ ]", "Move the wipe", ["[", "]"], way => moveWipe(state.wipe + 0.05 * way)],
  [", .", "Darker or brighter", [",", "."], way => setStops((state.stops ?? 0) + 0.5 * way)],
  ["A", "Automatic exposure", ["a"], toggleAuto],
  ["E", "Events", ["e"], () => update({ events: !state.events })],
  ["U", "Uncertainty", ["u"], () => update({ uncertainty: !state.uncertainty })],
  ["P", "Plot the pixel pointed at", ["p"], pickPixel],
  ["Esc", "Close the plot", ["Escape"], () => update({ pixel: null })],
  ["S", "Save the image", ["s"], saveImage],
  ["C", "Command line", ["c"], showCommand],
  ["L", "Follow a live stream", ["l"], follow],
  ["?", "This list", ["?"], showHelp],
];

/** Whether the focused control has its own use for a key. */
function isTaken({ target, key }) {
  if (document.querySelector("dialog[open]") || target.matches("input:not([type]), select")) return true;
  return key === " " ? target.matches("button, [type=checkbox]") : key.length > 1 && target.matches("[type=range]");
}

export function startKeys() {
  byId("key-list").append(...shortcuts.flatMap(([written, meaning]) => [element("dt", {}, written), element("dd", {}, meaning)]));
  byId("show-keys").onclick = showHelp;
  for (const button of document.querySelectorAll("dialog .close")) button.onclick = () => button.closest("dialog").close();

  // A control that the mouse has used gives the keys back, so that Space plays instead of working it again.
  let isMousing = false;
  const release = selector => () => isMousing && document.activeElement.matches(selector) && document.activeElement.blur();
  document.addEventListener("pointerdown", () => isMousing = true);
  document.addEventListener("click", release("button, input[type]"));
  document.addEventListener("change", release("select, input[type]"));
  document.addEventListener("keydown", event => {
    isMousing = false;
    if (event.key === "Enter" && event.target.matches("input:not([type])")) event.target.blur();
    if (event.ctrlKey || event.metaKey || event.altKey || isTaken(event)) return;
    const pressed = event.key.length === 1
      ? event.key.toLowerCase().replace("=", "+")
      : (event.shiftKey ? "Shift+" : "") + event.key;
    const [, , keys, act] = shortcuts.find(shortcut => shortcut[2].includes(pressed)) ?? [];
    if (!act) return;
    event.preventDefault();
    act(pressed === keys[0] ? -1 : 1);
  });
}
