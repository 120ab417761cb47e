// One pixel over time: its events, its frames, and each method's estimate with its uncertainty.
import { getJson, report } from "./api.js";
import { drawScaleLabel, FOOT, GUTTER, TimeAxis } from "./axis.js";
import { byId, clamp, colour, element, onDrag, painter, rounded } from "./dom.js";
import { seek } from "./player.js";
import { labels, mainMethod, methodsShown, state, update, visibleSpan, watch } from "./state.js";

const LONGEST_US = 2_000_000, REST_MS = 200, EVENT_LANE = 20, CURVE_COLOURS = ["accent", "other"];

const panel = byId("pixel"), canvas = byId("plot");
let loaded = null, loading = new AbortController(), wanted = null, redraw;

const hasDeviation = estimate => estimate[0].deviation !== null;

/** The timeline's span if that is short enough, or else a part of it around the playhead. */
function spanToPlot() {
  const [from, to] = visibleSpan();
  if (to - from <= LONGEST_US) return [from, to];
  const start = clamp(state.time - LONGEST_US / 2, from, to - LONGEST_US);
  return [start, start + LONGEST_US];
}

async function load(signal) {
  await new Promise(resolve => setTimeout(resolve, loaded ? REST_MS : 0));
  signal.throwIfAborted();
  const [from, to] = wanted, methods = [...new Set([mainMethod(), ...methodsShown()])];
  const histories = await Promise.all(methods.map(method => getJson("pixel", { ...state.pixel, from, to, method }, signal)));
  loaded = { span: [from, to], histories };

  const [{ on, off, frames, isHot }] = histories, key = (name, text) => element("span", { className: `key ${name}` }, text);
  byId("pixel-keys").replaceChildren(
    ...methods.map((method, i) => key(CURVE_COLOURS[i], labels[method] + (hasDeviation(histories[i].estimate) ? " ± σ" : ""))),
    ...frames.some(frame => frame.reading === "measured") ? [key("frame", "Frames")] : [],
    ...frames.some(frame => frame.reading !== "measured") ? [key("clipped", "Clipped frames")] : [],
    key("on", `${on.length} ON`), key("off", `${off.length} OFF${isHot ? " (a hot pixel: its events are ignored)" : ""}`));
  panel.ariaBusy = false;
  redraw();
}

function refresh() {
  loading.abort();
  loading = new AbortController();
  panel.hidden = !state.pixel;
  if (!state.pixel) return;
  byId("pixel-name").textContent = `Pixel ${state.pixel.x}, ${state.pixel.y}`;
  panel.ariaBusy = true;
  wanted = spanToPlot();
  load(loading.signal).catch(report);
}

/** A logarithmic scale that holds the values, but for those that are black beside the brightest. */
function valueScale(histories, bottom) {
  const values = [...histories.flatMap(history => history.estimate), ...histories[0].frames].map(sample => sample.value);
  const greatest = Math.max(1e-3, ...values), least = Math.max(greatest / 2000, Math.min(...values));
  // In stops. A steady pixel gets a wider one, for two ticks to fit.
  const margin = Math.max(0.5, (2.3 - Math.log2(greatest / least)) / 2);
  const low = Math.log2(least) - margin, high = Math.log2(greatest) + margin;
  const stride = Math.ceil((high - low) * 20 / bottom), ticks = [];
  for (let stops = Math.ceil(low / stride) * stride; stops < high; stops += stride) {
    if (stops - low > stride / 4) ticks.push(2 ** stops);
  }
  return { ticks, y: value => bottom * clamp((high - Math.log2(Math.max(value, 1e-9))) / (high - low), 0, 1) };
}

function drawEstimate(pen, estimate, time, y, ink) {
  if (hasDeviation(estimate)) {
    pen.beginPath();
    for (const { timeUs, value, deviation } of estimate) pen.lineTo(time.x(timeUs), y(value + deviation));
    for (const { timeUs, value, deviation } of estimate.toReversed()) pen.lineTo(time.x(timeUs), y(value - deviation));
    pen.fillStyle = `${ink}38`;
    pen.fill();
  }
  pen.beginPath();
  for (const { timeUs, value } of estimate) pen.lineTo(time.x(timeUs), y(value));
  Object.assign(pen, { strokeStyle: ink, lineWidth: 1.75, lineJoin: "round" }).stroke();
}

/** A bar as long as the exposure, with a dot, or for a clipped value an arrowhead to the side where the light lies. */
function drawFrame(pen, { timeUs, exposureUs, value, reading }, time, y) {
  const x = time.x(timeUs), level = y(value), half = time.x(timeUs + exposureUs / 2) - x;
  pen.fillStyle = colour(reading === "measured" ? "frame" : "fault");
  pen.fillRect(x - half, level - 0.75, 2 * half, 1.5);
  pen.beginPath();
  if (reading === "measured") pen.arc(x, level, 3, 0, 2 * Math.PI);
  else for (const [across, down] of [[-4, 0], [4, 0], [0, reading === "atLeast" ? -7 : 7]]) pen.lineTo(x + across, level + down);
  pen.fill();
}

function draw(pen, width, height) {
  if (!loaded) return;
  const { span, histories } = loaded, [{ on, off, frames }] = histories;
  const time = new TimeAxis(span, width), bottom = height - FOOT - EVENT_LANE, { ticks, y } = valueScale(histories, bottom);
  for (const tick of ticks) drawScaleLabel(pen, rounded(tick, tick < 1 ? 2 : 7), Math.max(5, y(tick)));
  drawScaleLabel(pen, "events", bottom + EVENT_LANE / 2);
  time.begin(pen, height);
  pen.fillStyle = colour("raised");
  for (const tick of ticks) pen.fillRect(GUTTER, Math.round(y(tick)), width, 1);

  for (const [times, name, top] of [[on, "on", bottom + 1], [off, "off", bottom + EVENT_LANE / 2]]) {
    pen.fillStyle = colour(name);
    for (const timeUs of times) pen.fillRect(time.x(timeUs) - 0.6, top, 1.2, EVENT_LANE / 2 - 1);
  }
  histories.forEach(({ estimate }, i) => drawEstimate(pen, estimate, time, y, colour(CURVE_COLOURS[i])));
  for (const frame of frames) drawFrame(pen, frame, time, y);
  if (state.time >= span[0] && state.time <= span[1]) time.drawPlayhead(pen, state.time, height);
}

export function startPlot() {
  redraw = painter(canvas, draw);
  // A stream moves on faster than a plot is made, so picking a pixel holds it still.
  watch(["pixel"], () => state.pixel && update({ following: false }));
  watch(["following"], () => state.following && update({ pixel: null }));
  watch(["pixel", "left", "right", "tuning"], refresh);
  watch(["span"], () => {
    if (state.pixel && !state.playing && `${spanToPlot()}` !== `${wanted}`) refresh();
  });
  watch(["time", "playing"], () => {
    const hasLeft = state.pixel && !state.playing && (state.time < wanted[0] || state.time > wanted[1]);
    if (hasLeft && spanToPlot()[0] !== wanted[0]) refresh();
    redraw();
  });
  onDrag(canvas, event => loaded && seek(new TimeAxis(loaded.span, canvas.clientWidth).timeAt(event.offsetX)));
  byId("close-pixel").onclick = () => update({ pixel: null });
}
