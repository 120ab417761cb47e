// A slider and a box for each parameter of the methods on screen.
import { byId, element, numberIn, rounded } from "./dom.js";
import { mainMethod, methodsShown, state, update, watch } from "./state.js";

function tune(name, value) {
  const { [name]: _, ...others } = state.tuning;
  // The live filter keeps its own calibration, so a change shows on the stream's past.
  update({ following: false, tuning: Number.isFinite(value) ? { ...others, [name]: value } : others });
}

/** Returns the row, and a function that brings it up to date. */
function createRow({ name, label, unit, least, greatest, methods }) {
  const isLogarithmic = least > 0 && greatest / least >= 10;
  const [toSlider, fromSlider] = isLogarithmic ? [Math.log, Math.exp] : [Number, Number];
  const [min, max] = [toSlider(least), toSlider(greatest)];
  const box = element("input", { id: `parameter-${name}`, inputMode: "decimal", placeholder: "auto" });
  const slider = element("input", { type: "range", min, max, step: (max - min) / 200, ariaLabel: `${label} slider` });
  const caption = element("label", { htmlFor: box.id }, /^(m?s|Hz)\b/.test(unit) ? `${label} (${unit.split(",")[0]})` : label);
  const title = `--${name}: ${unit}. Empty the box to undo a change.`;
  const row = element("div", { className: "parameter", title }, caption, box, slider);
  slider.oninput = () => tune(name, rounded(fromSlider(slider.valueAsNumber)));
  box.onchange = () => tune(name, numberIn(box));

  return [row, () => {
    const value = state.tuning[name] ?? state.recording.values[name];
    row.hidden = ![mainMethod(), ...methodsShown()].some(method => methods.includes(method));
    row.classList.toggle("changed", name in state.tuning);
    box.value = state.tuning[name] ?? (value === null ? "" : rounded(value));
    slider.value = value === null ? (min + max) / 2 : Math.max(min, toSlider(value));
  }];
}

export function startParameters() {
  for (const parameter of state.recording.parameters) {
    const [row, refresh] = createRow(parameter);
    byId("parameters").append(row);
    watch(["tuning", "left", "right"], refresh);
    watch(["recording"], () => row.contains(document.activeElement) || refresh());
  }
  byId("reset").onclick = () => update({ tuning: {} });
  watch(["tuning"], () => byId("reset").disabled = Object.keys(state.tuning).length === 0);
}
