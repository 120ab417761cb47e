// The time axis that the timeline and the pixel plot share.
import { clamp, colour } from "./dom.js";

/** The room on the left for a chart's scale, and below it for the times. */
export const GUTTER = 56, FOOT = 18;

export class TimeAxis {
  constructor([from, to], width) {
    Object.assign(this, { from, to, length: width - GUTTER });
  }

  x(time) {
    return GUTTER + (time - this.from) / (this.to - this.from) * this.length;
  }

  timeAt(x) {
    return Math.round(this.from + clamp((x - GUTTER) / this.length, 0, 1) * (this.to - this.from));
  }

  /** Draws the background and the times, and confines later drawing to the chart. */
  begin(pen, height) {
    pen.fillStyle = colour("stage");
    pen.fillRect(GUTTER, 0, this.length, height - FOOT);
    const least = (this.to - this.from) * 90 / this.length, decade = 10 ** Math.floor(Math.log10(least));
    const step = Math.max(1, decade * [1, 2, 5, 10].find(factor => factor * decade >= least));
    const decimals = clamp(6 - Math.floor(Math.log10(step)), 0, 6);
    pen.textAlign = "center";
    for (let time = Math.ceil(this.from / step) * step; time <= this.to; time += step) {
      const x = Math.round(this.x(time));
      pen.fillStyle = colour("raised");
      pen.fillRect(x, 0, 1, height - FOOT);
      pen.fillStyle = colour("soft");
      if (x < GUTTER + this.length - 24) pen.fillText(`${(time / 1e6).toFixed(decimals)} s`, x, height - 4);
    }
    pen.beginPath();
    pen.rect(GUTTER, 0, this.length, height - FOOT);
    pen.clip();
  }

  drawPlayhead(pen, time, height) {
    pen.fillStyle = colour("ink");
    pen.fillRect(Math.min(this.x(time), GUTTER + this.length - 1) - 0.75, 0, 1.5, height);
  }
}

export function drawScaleLabel(pen, text, y) {
  Object.assign(pen, { fillStyle: colour("soft"), textAlign: "right" });
  pen.fillText(text, GUTTER - 8, y + 4);
}
