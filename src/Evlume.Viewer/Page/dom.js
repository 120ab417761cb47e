// Small helpers for elements, canvases and figures. Text always goes in as text, never as markup.

export const byId = id => document.getElementById(id);

export const clamp = (value, least, greatest) => Math.min(greatest, Math.max(least, value));

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const rootStyle = getComputedStyle(document.documentElement);

export const colour = name => rootStyle.getPropertyValue(`--${name}`);

/** Returns a function that has the canvas redrawn before the next paint; resizing does so too. `draw` works in CSS pixels. */
export function painter(canvas, draw) {
  let isDue = false;
  function paint() {
    isDue = false;
    const { clientWidth: width, clientHeight: height } = canvas;
    if (width === 0) return;
    const [columns, rows] = [width, height].map(side => Math.round(side * devicePixelRatio));
    if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
    const pen = canvas.getContext("2d");
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px Inter, system-ui, sans-serif";
    draw(pen, width, height);
  }
  new ResizeObserver(paint).observe(canvas);
  return () => {
    if (!isDue) requestAnimationFrame(paint);
    isDue = true;
  };
}

/** Calls `move` as the main button goes down on the target, and for every movement until it comes up. */
export function onDrag(target, move) {
  target.addEventListener("pointerdown", event => {
    if (event.button !== 0) return;
    target.setPointerCapture(event.pointerId);
    move(event);
  });
  target.addEventListener("pointermove", event => target.hasPointerCapture(event.pointerId) && move(event));
}

/** The factor by which a turn of the wheel zooms in. */
export const wheelZoom = event => Math.exp(-event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 0.002 : 0.06));

/** What a text box holds, with a point or a comma for decimals; NaN unless it is a number. */
export const numberIn = input => input.value.trim() === "" ? NaN : Number(input.value.replace(",", "."));

export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));

export function abbreviated(count) {
  const power = clamp(Math.floor(Math.log10(rounded(count)) / 3), 0, 3);
  return `${rounded(count / 1000 ** power)}${["", " k", " M", " G"][power]}`;
}
