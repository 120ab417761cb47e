// Taking the view away: as an image, a profile or a command line.
import { address, get, getJson, report } from "./api.js";
import { byId, element } from "./dom.js";
import { snapshot } from "./stage.js";
import { mainMethod, state, update, visibleSpan } from "./state.js";
import { currentCurve } from "./tone.js";

function download(blob, ending) {
  const stem = state.recording.name.split(/[\\/]/).findLast(Boolean)?.replace(/\.[^.]*$/, "").replace(/^[.-]+/, "") || "evlume";
  const link = element("a", { href: URL.createObjectURL(blob), download: `${stem}-${ending}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Saves the settled image, never a draft. */
export async function saveImage() {
  update({ playing: false, following: false });
  while (byId("stage").ariaBusy === "true" && !state.problem) await new Promise(requestAnimationFrame);
  if (!state.problem) download(await snapshot(), `${state.right}-${(state.time / 1e6).toFixed(6)}s.png`);
}

async function saveProfile() {
  download(await (await get(address("profile"))).blob(), "profile.json");
}

export async function showCommand() {
  update({ playing: false });
  const [from, to] = visibleSpan(), { time, slowdown } = state;
  const tone = state.stops === null ? {} : { white: currentCurve().range, gamma: currentCurve().gamma };
  const query = { method: mainMethod(), time, from, to, slowdown, ...tone, ...(state.uncertainty && { uncertainty: 1 }) };
  const commands = await getJson("command", query).catch(report);
  if (!commands) return;
  for (const kind of ["image", "video", "stream"]) {
    // Each word is a box of its own, or lines would break at an option's dashes.
    const pieces = (commands[kind] ?? "").split(/( )/).map(piece => piece === " " ? piece : element("span", {}, piece));
    byId(`command-${kind}`).replaceChildren(...pieces);
    byId(`command-${kind}`).parentElement.hidden = !commands[kind];
  }
  byId("command").showModal();
}

export function startSaving() {
  byId("save-image").onclick = saveImage;
  byId("save-profile").onclick = () => saveProfile().catch(report);
  byId("show-command").onclick = showCommand;
  for (const button of document.querySelectorAll("#command section button")) {
    button.onclick = async () => {
      const copying = navigator.clipboard.writeText(button.closest("section").querySelector("pre").textContent);
      button.textContent = await copying.then(() => "Copied", () => "Select it to copy");
      setTimeout(() => button.textContent = "Copy", 1500);
    };
  }
}
