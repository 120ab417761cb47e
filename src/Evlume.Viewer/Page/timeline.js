// The timeline: event rates and exposures, scrubbing, and zooming in time.
import { coalesced, getJson } from "./api.js";
import { drawScaleLabel, FOOT, GUTTER, TimeAxis } from "./axis.js";
import { abbreviated, byId, clamp, colour, onDrag, painter, wheelZoom } from "./dom.js";
import { seek } from "./player.js";
import { state, update, visibleSpan, watch } from "./state.js";

const SHORTEST_SPAN_US = 500, EXPOSURE_LANE = 14;

const canvas = byId("timeline");
const axis = () => new TimeAxis(visibleSpan(), canvas.clientWidth);
let loaded = null;

function showSpan(from, length) {
  const { startUs, endUs } = state.recording;
  length = Math.round(length);
  from = Math.round(clamp(from, startUs, endUs - length));
  update({ span: length >= endUs - startUs ? null : [from, from + length] });
}

export function zoomTime(factor, about = state.time) {
  const [from, to] = visibleSpan(), length = Math.max(SHORTEST_SPAN_US, (to - from) / factor);
  showSpan(about - (about - from) * length / (to - from), length);
}

function keepPlayheadInSight() {
  const [from, to] = visibleSpan();
  if (state.span && (state.time < from || state.time > to)) showSpan(state.time - 0.1 * (to - from), to - from);
}

function draw(pen, width, height) {
  if (!loaded) return;
  const { on, off, exposures, from, to } = loaded, time = axis(), floor = height - FOOT - EXPOSURE_LANE;
  const total = on.map((rate, part) => rate + off[part]), peak = Math.max(1, ...total);
  drawScaleLabel(pen, `${abbreviated(peak)}/s`, 6);
  drawScaleLabel(pen, "0", floor - 4);
  time.begin(pen, height);

  for (const [rates, name] of [[total, "on"], [off, "off"]]) {
    pen.beginPath();
    pen.moveTo(time.x(from), floor);
    rates.forEach((rate, part) => {
      const top = floor - (floor - 4) * rate / peak;
      for (const edge of [part, part + 1]) pen.lineTo(time.x(from + (to - from) * edge / rates.length), top);
    });
    pen.lineTo(time.x(to), floor);
    pen.fillStyle = colour("stage");
    pen.fill();
    pen.fillStyle = `${colour(name)}b8`;
    pen.fill();
  }
  // Where exposures crowd into one column, their shares of it add up to its brightness.
  pen.fillStyle = colour("frame");
  for (const { timeUs, lengthUs } of exposures) {
    const start = time.x(timeUs - lengthUs / 2), end = time.x(timeUs + lengthUs / 2);
    pen.fillRect(start, floor + 4, Math.max(end - start, Math.min(1.5, 0.5 * time.length / exposures.length)), EXPOSURE_LANE - 7);
  }
  time.drawPlayhead(pen, state.time, height);
}

export function startTimeline() {
  const redraw = painter(canvas, draw);
  const load = coalesced(async () => {
    const [from, to] = visibleSpan(), parts = clamp(Math.round((canvas.clientWidth - GUTTER) / 2), 1, 2048);
    loaded = { ...await getJson("timeline", { from, to, parts }), from, to };
    redraw();
  });
  new ResizeObserver(load).observe(canvas);
  // A stream's history moves on from under a span that was zoomed into.
  watch(["recording"], () => state.span?.[0] < state.recording.startUs && showSpan(0, state.span[1] - state.span[0]));
  watch(["span", "recording", "tuning"], load);
  watch(["time"], keepPlayheadInSight);
  watch(["time", "span", "recording"], () => {
    const { startUs, endUs } = state.recording;
    Object.assign(canvas, { ariaValueMin: startUs / 1e6, ariaValueMax: endUs / 1e6, ariaValueNow: state.time / 1e6 });
    redraw();
  });

  onDrag(canvas, event => seek(axis().timeAt(event.offsetX)));
  canvas.ondblclick = () => update({ span: null });
  canvas.addEventListener("wheel", event => {
    event.preventDefault();
    const { from, to, length } = axis();
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY) ? event.deltaX : event.shiftKey ? event.deltaY : 0;
    if (sideways) showSpan(from + sideways * (to - from) / length, to - from);
    else zoomTime(wheelZoom(event), axis().timeAt(event.offsetX));
  }, { passive: false });
}
