// The only module that talks to the server.
import { state, update } from "./state.js";

export const address = (route, query = {}) => `api/${route}?${new URLSearchParams({ ...state.tuning, ...query })}`;

export async function get(url, signal) {
  const response = await fetch(url, { signal }).catch(failure => {
    throw signal?.aborted
      ? failure
      : new Error("The viewer has stopped. Start evlume view again, and open the address that it prints.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const getJson = async (route, query, signal) => (await get(address(route, query), signal)).json();

/** An image's heading, with its floats as `values` and, if it has one, `uncertainty`. */
export async function getLayer(url, signal) {
  const bytes = await (await get(url, signal)).arrayBuffer();
  const headingLength = new DataView(bytes).getInt32(0, true);
  const heading = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, headingLength)));
  const floats = new Float32Array(bytes, 4 + headingLength);
  const count = state.recording.width * state.recording.height * heading.channels;
  return { ...heading, values: floats.subarray(0, count), uncertainty: floats.length > count ? floats.subarray(count) : null };
}

export function report(failure) {
  if (failure.name !== "AbortError") update({ problem: failure.message });
}

/** Wraps asynchronous work so that one run is under way at a time, and calls during it cause just one more. */
export function coalesced(work) {
  let isRunning = false, isDue = false;
  return async () => {
    isDue = true;
    if (isRunning) return;
    for (isRunning = true; isDue;) {
      isDue = false;
      await work().catch(report);
    }
    isRunning = false;
  };
}
