// Keeps `state.shown` in step with the view: a draft at once, and the settled image when the view rests.
import { address, coalesced, getLayer, report } from "./api.js";
import { byId, clamp } from "./dom.js";
import { state, update, watch } from "./state.js";
import { blendCurves } from "./tone.js";

const REST_MS = 150, CACHE_BYTES = 128 << 20, ADAPTATION = 0.08;

/** Layers by address, oldest first, so that stepping back and switching layers cost nothing. */
const cache = new Map();
let settling = new AbortController();
let isLoading = false;

/** Whether the picture lags behind the view. */
export const isBehind = () => isLoading;

function addressOf(side, time) {
  if (side === "none") return null;
  if (side === "frame") return address("image", { layer: "frame", time });
  const source = side === "live" ? { layer: "live" } : { layer: "estimate", method: side, time };
  return address("image", { ...source, ...(state.uncertainty && { uncertainty: 1 }) });
}

function eventsAddress(time) {
  const trail = state.following ? 20_000 : Math.round(clamp(80_000 / state.slowdown, 50, 40_000));
  return state.events ? address("image", { layer: "events", time, trail }) : null;
}

async function load(url, acceptDraft, signal) {
  if (url === null) return null;
  const known = cache.get(url);
  if (known && (acceptDraft || !known.isDraft)) return known;
  const layer = await getLayer(acceptDraft ? `${url}&draft=1` : url, signal);
  if (!state.playing && !state.following && state.recording.indexed === 1) {
    cache.set(url, layer);
    let bytes = [...cache.values()].reduce((sum, kept) => sum + kept.values.buffer.byteLength, 0);
    for (const [oldest, kept] of cache) {
      if (bytes <= CACHE_BYTES) break;
      bytes -= kept.values.buffer.byteLength;
      cache.delete(oldest);
    }
  }
  return layer;
}

async function loadView(acceptDraft, signal) {
  const { time } = state, sides = [state.left, state.right];
  const urls = [...sides.map(side => addressOf(side, time)), eventsAddress(time)];
  const loads = new Map([...new Set(urls)].map(url => [url, load(url, acceptDraft, signal)]));
  const [left, right, events] = await Promise.all(urls.map(url => loads.get(url)));
  // Both sides share one curve, so that they compare fairly. It is the reconstruction's, which has the highlights.
  return { left, right, events, curve: (sides[1] === "frame" && left ? left : right).curve };
}

async function loadNewest() {
  const right = await load(addressOf("live"));
  const wantsFrame = state.left !== "none" && state.recording.frames > 0;
  const urls = [wantsFrame ? addressOf("frame", right.timeUs) : null, eventsAddress(right.timeUs)];
  const [left, events] = await Promise.all(urls.map(url => load(url)));
  if (state.following) update({ time: right.timeUs });
  return { left, right, events, curve: right.curve };
}

function show(view) {
  const isMoving = state.shown && (state.playing || state.following);
  const curve = isMoving ? blendCurves(state.shown.curve, view.curve, ADAPTATION) : view.curve;
  update({ shown: { ...view, curve }, problem: null });
  const isDraft = Boolean(view.left?.isDraft || view.right.isDraft);
  Object.assign(byId("status"), { hidden: !isDraft, textContent: state.playing ? "Draft" : "Refining…" });
  return isDraft;
}

async function settle(signal) {
  await new Promise(resolve => setTimeout(resolve, REST_MS));
  signal.throwIfAborted();
  const view = await loadView(false, signal);
  signal.throwIfAborted();
  show(view);
  byId("stage").ariaBusy = false;
}

const refresh = coalesced(async () => {
  const { signal } = settling;
  isLoading = true;
  const view = await (state.following ? loadNewest() : loadView(true)).finally(() => isLoading = false);
  const isDraft = show(view);
  if (signal.aborted || state.playing || state.following) return;
  if (isDraft) settle(signal).catch(report);
  else byId("stage").ariaBusy = false;
});

export function reload() {
  settling.abort();
  settling = new AbortController();
  byId("stage").ariaBusy = true;
  refresh();
}

export function startLoader() {
  // While following, the time comes from the image and the player asks for the next one.
  watch(["time", "playing", "following", "left", "right", "events", "uncertainty", "tuning", "slowdown"], () => {
    if (!state.following) reload();
  });
}
