// Turns linear intensity into colours, by the same curves as `evlume reconstruct`. It runs here so that exposure is instant.
import { state } from "./state.js";

export const MANUAL_GAMMA = 2.2;

/** A float's sign, exponent and first 11 bits of mantissa index the table of levels. */
const DROPPED_BITS = 12;
const levels = new Uint8Array(2 ** (32 - DROPPED_BITS));

const ON = [255, 159, 46], OFF = [76, 155, 255];
const HEAT = [[59, 26, 120], [194, 48, 140], [255, 122, 61], [255, 238, 140]], LEAST_UNCERTAINTY = 0.03;

export const currentCurve = () => state.stops === null
  ? { ...state.shown.curve, gamma: 1 }
  : { black: 0, range: 2 ** -state.stops, bend: 0, gamma: MANUAL_GAMMA };

/** Moves one automatic curve a share of the way to another, in ratios. */
export function blendCurves(from, to, share) {
  const between = (a, b) => a * (b / a) ** share;
  return {
    black: from.black + (to.black - from.black) * share,
    range: between(from.range, to.range),
    bend: between(1 + from.bend, 1 + to.bend) - 1,
  };
}

/** Sets the curve for `develop`. Inverting it at the 255 steps is far cheaper than evaluating it for every entry. */
export function useCurve({ black, range, bend, gamma }) {
  const intensity = new Float32Array(1), bits = new Uint32Array(intensity.buffer);
  const indexOf = value => {
    intensity[0] = value;
    return (bits[0] + (1 << (DROPPED_BITS - 1))) >>> DROPPED_BITS;
  };
  let start = 0;
  for (let level = 0; level < 255; level++) {
    const display = ((level + 0.5) / 255) ** gamma;
    const end = indexOf(black + range * (bend < 0.005 ? display : Math.expm1(display * Math.log1p(bend)) / bend));
    levels.fill(level, start, end);
    start = end;
  }
  levels.fill(255, start, indexOf(Infinity) + 1);
}

/** Fills RGBA bytes with a layer's intensity, under its uncertainty and the events if they are given. */
export function develop({ values, channels, uncertainty }, events, rgba) {
  const bits = new Uint32Array(values.buffer, values.byteOffset, values.length), next = channels === 3 ? 1 : 0;
  for (let from = 0, to = 0; to < rgba.length; from += channels, to += 4) {
    rgba[to] = levels[bits[from] >>> DROPPED_BITS];
    rgba[to + 1] = levels[bits[from + next] >>> DROPPED_BITS];
    rgba[to + 2] = levels[bits[from + 2 * next] >>> DROPPED_BITS];
    rgba[to + 3] = 255;
  }
  if (uncertainty) paintUncertainty(uncertainty, rgba);
  if (events) paintEvents(events.values, rgba);
}

function paintUncertainty(uncertainty, rgba) {
  const picture = { values: rgba, channels: 4 };
  for (let pixel = 0; pixel < uncertainty.length; pixel++) {
    const share = Math.min(0.999, 1 - Math.log(uncertainty[pixel]) / Math.log(LEAST_UNCERTAINTY));
    // The picture goes grey, so that all colour means uncertainty.
    rgba[4 * pixel] = rgba[4 * pixel + 1] = rgba[4 * pixel + 2] = luminanceAt(picture, pixel);
    if (!(share > 0)) continue;
    const position = share * (HEAT.length - 1), stop = Math.floor(position), opacity = Math.min(0.72, 2 * share);
    for (let channel = 0; channel < 3; channel++) {
      const heat = HEAT[stop][channel] + (HEAT[stop + 1][channel] - HEAT[stop][channel]) * (position - stop);
      rgba[4 * pixel + channel] += (heat - rgba[4 * pixel + channel]) * opacity;
    }
  }
}

function paintEvents(strengths, rgba) {
  for (let pixel = 0; pixel < strengths.length; pixel++) {
    if (strengths[pixel] === 0) continue;
    const tint = strengths[pixel] > 0 ? ON : OFF, opacity = Math.abs(strengths[pixel]);
    for (let channel = 0; channel < 3; channel++) {
      rgba[4 * pixel + channel] += (tint[channel] - rgba[4 * pixel + channel]) * opacity;
    }
  }
}

export function luminanceAt({ values, channels }, pixel) {
  const at = channels * pixel;
  return channels === 1 ? values[at] : 0.299 * values[at] + 0.587 * values[at + 1] + 0.114 * values[at + 2];
}
