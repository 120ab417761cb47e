// The picture: two sides of a wipe, zoom and pan, and picking a pixel.
import { byId, clamp, colour, element, onDrag, painter, rounded, wheelZoom } from "./dom.js";
import { state, update, watch } from "./state.js";
import { currentCurve, develop, luminanceAt, useCurve } from "./tone.js";

/** In screen pixels for each of the sensor's. From the first, they are drawn as squares. */
const CRISP_SCALE = 4, GREATEST_SCALE = 96;
const CLICK_SLACK = 4;

const canvas = byId("picture"), handle = byId("wipe");
const sides = { left: element("canvas"), right: element("canvas") };

/** The zoom, 1 when the picture just fits, and the point of it that is in the middle, in shares of its size. */
const lens = { zoom: 1, x: 0.5, y: 0.5 };
let isDeveloped = false, pointer = null, redraw;

/** Where the picture lies on the canvas, and the part of it that can be seen. */
function placement() {
  const { width, height } = state.recording, { clientWidth: across, clientHeight: down } = canvas;
  const scale = lens.zoom * Math.min(across / width, down / height);
  const start = (centre, size, room) => size <= room ? (room - size) / 2 : clamp(room / 2 - centre * size, room - size, 0);
  const x = start(lens.x, width * scale, across), y = start(lens.y, height * scale, down);
  const seen = {
    x: Math.max(0, x), y: Math.max(0, y), width: Math.min(across, width * scale), height: Math.min(down, height * scale),
  };
  return { x, y, scale, seen, wipeX: seen.x + state.wipe * seen.width };
}

function moveTo(x, y, scale) {
  lens.x = (canvas.clientWidth / 2 - x) / (state.recording.width * scale);
  lens.y = (canvas.clientHeight / 2 - y) / (state.recording.height * scale);
  redraw();
}

/** Zooms about a point of the canvas, which stays over the same pixel. */
export function zoomBy(factor, aboutX = canvas.clientWidth / 2, aboutY = canvas.clientHeight / 2) {
  const { x, y, scale } = placement();
  factor = Math.max(Math.min(factor, GREATEST_SCALE / scale), 1 / lens.zoom);
  lens.zoom *= factor;
  moveTo(aboutX + (x - aboutX) * factor, aboutY + (y - aboutY) * factor, scale * factor);
}

export const moveWipe = share => update({ wipe: clamp(share, 0, 1) });

function pixelAt({ offsetX, offsetY }) {
  const { x, y, scale } = placement(), column = Math.floor((offsetX - x) / scale), row = Math.floor((offsetY - y) / scale);
  return column >= 0 && row >= 0 && column < state.recording.width && row < state.recording.height ? { x: column, y: row } : null;
}

export function pickPixel() {
  update({ pixel: pixelAt(pointer ?? { offsetX: canvas.clientWidth / 2, offsetY: canvas.clientHeight / 2 }) });
}

function developSides() {
  if (isDeveloped) return;
  const { width, height } = state.recording, image = new ImageData(width, height);
  useCurve(currentCurve());
  for (const [name, side] of Object.entries(sides)) {
    if (!state.shown[name]) continue;
    develop(state.shown[name], state.shown.events, image.data);
    if (side.width !== width || side.height !== height) Object.assign(side, { width, height });
    side.getContext("2d").putImageData(image, 0, 0);
  }
  isDeveloped = true;
}

function drawSides(pen, x, y, scale, wipeX) {
  developSides();
  const place = [x, y, state.recording.width * scale, state.recording.height * scale];
  pen.drawImage(sides.right, ...place);
  if (!state.shown.left) return;
  pen.save();
  pen.beginPath();
  pen.rect(0, y, wipeX, place[3]);
  pen.clip();
  pen.drawImage(sides.left, ...place);
  pen.restore();
}

/** The whole picture as it is shown, with one pixel for each of the sensor's. */
export function snapshot() {
  const { width, height } = state.recording, { x, scale, wipeX } = placement(), copy = new OffscreenCanvas(width, height);
  drawSides(copy.getContext("2d"), 0, 0, 1, Math.round((wipeX - x) / scale));
  return copy.convertToBlob();
}

function draw(pen) {
  const { x, y, scale, seen, wipeX } = placement();
  byId("zoom-fit").textContent = `${Math.round(100 * scale)}%`;
  handle.hidden = !state.shown?.left;
  handle.ariaValueNow = Math.round(100 * state.wipe);
  Object.assign(handle.style, { left: `${wipeX}px`, top: `${seen.y}px`, height: `${seen.height}px` });
  if (!state.shown) return;
  pen.imageSmoothingEnabled = scale < CRISP_SCALE;
  drawSides(pen, x, y, scale, wipeX);
  if (state.pixel) {
    const side = Math.max(scale + 3, 13), corner = (start, index) => start + (index + 0.5) * scale - side / 2;
    for (const [strokeStyle, lineWidth] of [["#000", 4], [colour("accent"), 2]]) {
      Object.assign(pen, { strokeStyle, lineWidth }).strokeRect(corner(x, state.pixel.x), corner(y, state.pixel.y), side, side);
    }
  }
  showReadout();
}

function showReadout() {
  const at = pointer && state.shown && pixelAt(pointer), readout = byId("readout");
  readout.hidden = !at;
  if (!at) return;
  const index = at.y * state.recording.width + at.x;
  const figures = [state.shown.left, state.shown.right].filter(Boolean).map(layer =>
    rounded(luminanceAt(layer, index)) + (layer.uncertainty ? ` ± ${rounded(100 * layer.uncertainty[index], 2)}%` : ""));
  readout.textContent = `${at.x}, ${at.y}    ${figures.join("  |  ")}`;
}

export function startStage() {
  redraw = painter(canvas, draw);
  watch(["shown", "stops"], () => isDeveloped = false);
  watch(["shown", "stops", "wipe", "pixel"], redraw);

  let grip = null;
  onDrag(canvas, event => {
    if (event.type === "pointerdown") grip = { ...placement(), fromX: event.clientX, fromY: event.clientY, hasMoved: false };
    const across = event.clientX - grip.fromX, down = event.clientY - grip.fromY;
    grip.hasMoved ||= Math.hypot(across, down) > CLICK_SLACK;
    if (grip.hasMoved) moveTo(grip.x + across, grip.y + down, grip.scale);
  });
  canvas.onclick = event => grip?.hasMoved || update({ pixel: pixelAt(event) });
  canvas.onpointermove = canvas.onpointerleave = ({ type, offsetX, offsetY }) => {
    pointer = type === "pointermove" ? { offsetX, offsetY } : null;
    showReadout();
  };
  byId("stage").addEventListener("wheel", event => {
    event.preventDefault();
    const box = canvas.getBoundingClientRect();
    zoomBy(wheelZoom(event), event.clientX - box.left, event.clientY - box.top);
  }, { passive: false });

  onDrag(handle, event => {
    const { seen } = placement();
    moveWipe((event.clientX - canvas.getBoundingClientRect().left - seen.x) / seen.width);
  });
  handle.onkeydown = event => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction || !handle.matches(":focus-visible")) return;
    event.stopPropagation();
    moveWipe(state.wipe + 0.02 * direction);
  };
  // A drag must not take the arrow keys away from stepping.
  handle.onmousedown = event => event.preventDefault();
  byId("zoom-in").onclick = () => zoomBy(2);
  byId("zoom-out").onclick = () => zoomBy(0.5);
  byId("zoom-fit").onclick = () => zoomBy(0);
}
