// The whole view, in one object. Times are microseconds from the recording's start.

export const state = {
  recording: null,
  time: 0,
  /** The [from, to] that the timeline shows; null for all of it. */
  span: null,
  playing: false,
  /** Whether a live stream's newest image is shown. */
  following: false,
  slowdown: 8,
  /** Each is "frame" or a method; the left may be "none". */
  left: "none",
  right: "events",
  wipe: 0.5,
  events: false,
  uncertainty: false,
  /** The exposure in stops; null for the automatic curve. */
  stops: null,
  /** The parameters that the user has changed, by name. */
  tuning: {},
  pixel: null,
  /** The layers on screen: { left, right, events, curve }. */
  shown: null,
  problem: null,
};

const listeners = [];

export function update(changes) {
  const changed = Object.keys(changes).filter(key => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const { keys, listener } of listeners) {
    if (keys.some(key => changed.includes(key))) listener();
  }
}

/** Calls the listener now, and whenever one of the keys changes. */
export function watch(keys, listener) {
  listeners.push({ keys, listener });
  listener();
}

export const labels = {
  none: "No wipe",
  frame: "Input frame",
  smoother: "Smoother",
  akf: "Kalman filter (akf)",
  cf: "Complementary filter (cf)",
  edi: "Frame augmentation (edi)",
  events: "Events alone",
  live: "Live estimate",
};

/** The methods on screen, the right one first. */
export const methodsShown = () => [...new Set([state.right, state.left])].filter(side => state.recording.methods.includes(side));

export const mainMethod = () => methodsShown()[0] ?? state.recording.method;

export const visibleSpan = () =>
  state.span ?? [state.recording.startUs, Math.max(state.recording.startUs + 1, state.recording.endUs)];
