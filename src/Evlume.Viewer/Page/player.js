// Time: playing, stepping, seeking and speed.
import { getJson, report } from "./api.js";
import { byId, clamp, numberIn, rounded } from "./dom.js";
import { isBehind, reload } from "./loader.js";
import { state, update, watch } from "./state.js";

/** A step is one image of a video at this rate and the chosen speed. */
const VIDEO_FPS = 30;

/** After a longer wait for an image, playback goes on where it was instead of skipping. */
const LONGEST_SKIP_MS = 150;

const within = time => clamp(Math.round(time), state.recording.startUs, state.recording.endUs);

export const seek = time => update({ time: within(time), playing: false, following: false });

export const step = count => seek(state.time + count * Math.max(1, Math.round(1e6 / VIDEO_FPS / state.slowdown)));

export async function stepToFrame(direction) {
  const { time } = state;
  const timeline = await getJson("timeline", { from: time, to: time + 1, parts: 1 }).catch(report);
  const times = timeline?.exposures.map(exposure => exposure.timeUs) ?? [];
  seek((direction > 0 ? times.find(other => other > time) : times.findLast(other => other < time)) ?? time);
}

export const togglePlay = () => update({ playing: !state.playing && !state.following, following: false });

export const follow = () => update({ following: state.recording.isLive, playing: false, span: null });

export const setSlowdown = factor => update({ slowdown: clamp(rounded(factor, 6), 0.01, 1e6) });

let isRunning = false;

async function run() {
  isRunning = true;
  for (let last = performance.now(), fraction = 0; state.playing || state.following;) {
    const now = await new Promise(requestAnimationFrame);
    if (isBehind()) continue;
    if (state.following) {
      reload();
    } else if (state.playing) {
      const { startUs, endUs, indexed } = state.recording;
      const time = state.time + fraction + clamp(now - last, 0, LONGEST_SKIP_MS) * 1000 / state.slowdown;
      fraction = time % 1;
      update({ time: state.time >= endUs && indexed === 1 ? startUs : within(Math.floor(time)) });
    }
    last = now;
  }
  isRunning = false;
}

export function startPlayer() {
  const [time, slowdown, slider] = ["time", "slowdown", "slowdown-slider"].map(byId);
  const showTime = () => time.value = (state.time / 1e6).toFixed(6);
  const showSpeed = () => [slowdown.value, slider.value] = [state.slowdown, Math.log10(state.slowdown)];
  byId("play").onclick = togglePlay;
  byId("back").onclick = () => step(-1);
  byId("forward").onclick = () => step(1);
  byId("live").onclick = follow;
  time.onfocus = () => seek(state.time);
  time.onchange = () => {
    if (Number.isFinite(numberIn(time))) seek(numberIn(time) * 1e6);
    showTime();
  };
  slider.oninput = () => setSlowdown(rounded(10 ** slider.valueAsNumber, 2));
  slowdown.onchange = () => {
    if (numberIn(slowdown) > 0) setSlowdown(numberIn(slowdown));
    showSpeed();
  };

  watch(["time"], showTime);
  watch(["slowdown"], showSpeed);
  watch(["problem"], () => state.problem && update({ playing: false, following: false }));
  watch(["playing", "following"], () => {
    const isMoving = state.playing || state.following;
    byId("play").ariaLabel = isMoving ? "Pause" : "Play";
    byId("live").ariaPressed = state.following;
    if (isMoving && !isRunning) run();
  });
}
