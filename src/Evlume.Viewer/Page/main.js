import { get, report } from "./api.js";
import { startDisplay } from "./display.js";
import { abbreviated, byId } from "./dom.js";
import { startKeys } from "./keys.js";
import { startLoader } from "./loader.js";
import { startParameters } from "./parameters.js";
import { startPlayer } from "./player.js";
import { startPlot } from "./plot.js";
import { startSaving } from "./saving.js";
import { startStage } from "./stage.js";
import { state, update, watch } from "./state.js";
import { startTimeline } from "./timeline.js";

const POLL_MS = 200;

const describe = async () => (await get("api/recording")).json();

function showFacts() {
  const { name, format, width, height, events, frames, endUs, indexed, isLive } = state.recording;
  const facts = [format, `${width} × ${height}`, `${abbreviated(events)} events`, `${abbreviated(frames)} frames`];
  if (indexed < 1 && !isLive) facts.push(`indexing ${Math.round(100 * indexed)}%`);
  document.title = `${name} – Evlume`;
  byId("name").textContent = byId("name").title = name;
  byId("facts").textContent = facts.join("  ·  ");
  byId("duration").textContent = `/ ${(endUs / 1e6).toFixed(3)} s`;
  byId("live").hidden = !isLive;
}

async function start() {
  const recording = await describe();
  const { method, methods, isLive } = recording;
  update({ recording, right: method, left: methods.length > 1 ? "frame" : "none", following: isLive });
  watch(["recording"], showFacts);
  startStage();
  startDisplay();
  startParameters();
  startTimeline();
  startPlot();
  startSaving();
  startKeys();
  startLoader();
  startPlayer();

  while (state.recording.indexed < 1) {
    await new Promise(resolve => setTimeout(resolve, POLL_MS));
    const latest = await describe();
    update({ recording: latest, following: state.following && latest.isLive });
  }
}

watch(["problem"], () => Object.assign(byId("problem"), { hidden: !state.problem, textContent: state.problem }));
start().catch(report);
