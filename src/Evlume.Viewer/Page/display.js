// The controls for what is shown: the two sides, the layers, and the exposure with its histogram.
import { byId, clamp, colour, painter, rounded } from "./dom.js";
import { labels, methodsShown, state, update, watch } from "./state.js";
import { currentCurve, luminanceAt } from "./tone.js";

/** The histogram's range, in stops from the frames' white. */
const DARKEST = -10, BRIGHTEST = 8, BINS = 72, SAMPLES = 10_000;

const slider = byId("exposure");

export function setStops(stops) {
  update({ stops: clamp(Math.round(stops * 10) / 10, Number(slider.min), Number(slider.max)) });
}

export const toggleAuto = () => update({ stops: state.stops === null ? 0 : null });

function countsOf(layer) {
  const counts = new Array(BINS).fill(0), pixels = layer.values.length / layer.channels;
  for (let pixel = 0, stride = Math.ceil(pixels / SAMPLES) | 1; pixel < pixels; pixel += stride) {
    const bin = Math.floor((Math.log2(luminanceAt(layer, pixel)) - DARKEST) / (BRIGHTEST - DARKEST) * BINS);
    if (bin >= 0) counts[Math.min(bin, BINS - 1)]++;
  }
  return counts.map(Math.sqrt);
}

function drawHistogram(pen, width, height) {
  if (!state.shown) return;
  const floor = height - 16, x = intensity => width * clamp((Math.log2(intensity) - DARKEST) / (BRIGHTEST - DARKEST), 0, 1);
  const { black, range } = currentCurve(), counts = countsOf(state.shown.right), most = Math.max(1, ...counts);
  pen.fillStyle = colour("stage");
  pen.fillRect(0, 0, width, floor);
  pen.fillStyle = colour("raised");
  pen.fillRect(x(black), 0, x(black + range) - x(black), floor);
  counts.forEach((count, bin) => {
    pen.fillStyle = colour(bin * width / BINS >= x(1) - 0.5 ? "accent" : "soft");
    pen.fillRect(bin * width / BINS, floor, width / BINS - 1, -(floor - 4) * count / most);
  });
  Object.assign(pen, { fillStyle: colour("soft"), textAlign: "center" });
  for (const [intensity, text] of [[1 / 256, "1/256"], [1 / 16, "1/16"], [1, "frame white"], [16, "16×"]]) {
    pen.fillRect(x(intensity) - 0.5, floor, 1, 3);
    pen.fillText(text, x(intensity), height - 2);
  }
}

function showSides() {
  const { methods } = state.recording, sources = methods.length > 1 ? ["frame", ...methods] : methods;
  const choices = state.following
    ? { left: methods.length > 1 ? [state.left === "none" ? "frame" : state.left] : [], right: ["live"] }
    : { left: sources, right: sources };
  for (const [side, names] of [["left", [...choices.left, "none"]], ["right", choices.right]]) {
    const label = name => labels[state.following && side === "left" && name !== "none" ? "frame" : name];
    byId(side).replaceChildren(...names.map(name => new Option(label(name), name, false, name === state[side])));
    byId(side).disabled = names.length === 1;
  }
  byId("left").hidden = methods.length === 1;
}

export function startDisplay() {
  for (const side of ["left", "right"]) byId(side).onchange = event => update({ [side]: event.target.value });
  watch(["following"], showSides);

  for (const layer of ["events", "uncertainty"]) {
    byId(layer).onchange = event => update({ [layer]: event.target.checked });
    watch([layer], () => byId(layer).checked = state[layer]);
  }
  watch(["left", "right", "following"], () => {
    byId("uncertainty").disabled = !state.following && !methodsShown().some(method => method === "smoother" || method === "akf");
  });

  slider.oninput = () => setStops(slider.valueAsNumber);
  byId("auto").onchange = toggleAuto;
  watch(["stops"], () => {
    const { stops } = state;
    byId("auto").checked = stops === null;
    slider.value = stops ?? 0;
    byId("stops").value = stops === null ? "auto" : `${stops < 0 ? "−" : "+"}${rounded(Math.abs(stops)).toFixed(1)} EV`;
  });
  watch(["shown", "stops"], painter(byId("histogram"), drawHistogram));
}
