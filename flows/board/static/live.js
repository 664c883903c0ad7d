// Keeping the screen current: it polls a version, and fetches the parts that have changed.
import { Refused, request } from "./requests.js";

const IDLE_MS = 700;
const PLANNING_MS = 100;
const SLOW_MS = 30000;

export const base = document.body.dataset.base;
export const byId = (id) => document.getElementById(id);

const shown = {};
let day = new URLSearchParams(location.search).get("day") ?? "";
let waitingSince = null;
let lastHeard = "";
let wake = () => {};
let isWanted = false;

export function refresh() {
  isWanted = true;
  wake();
}

export function showDay(wanted) {
  day = wanted;
  history.replaceState(null, "", `?day=${day}`);
  refresh();
}

// What this screen has shown. DAX refuses news of anything that has changed since.
export function seen(element) {
  const read = (name) => Number((element.closest(`[data-${name}]`) ?? document.querySelector(`.columns [data-${name}]`))?.dataset[name] ?? 0);
  return { seen_run: read("run"), seen_entry: read("entry") };
}

// The scrolling, the open folds and the focus stay as they were.
function replace(part, html) {
  const kept = [...part.querySelectorAll("[data-keep]")].map((each) => [each.dataset.keep, each.open, each.scrollLeft]);
  const identity = (each) => JSON.stringify([each.tagName, each.dataset.load, each.dataset.open, each.dataset.day, each.dataset.post, each.dataset.delete, each.dataset.body]);
  const focused = part.contains(document.activeElement) && identity(document.activeElement);
  part.innerHTML = html;
  for (const [name, open, scrollLeft] of kept) Object.assign(part.querySelector(`[data-keep="${name}"]`) ?? {}, { open, scrollLeft });
  if (focused) [...part.querySelectorAll('button, [tabindex="0"]')].find((each) => identity(each) === focused)?.focus({ preventScroll: true });
}

async function update(name, version) {
  // A part that is being dragged in must stay.
  if (shown[name] === version || byId("dragging")) return;
  replace(byId(name), await request("GET", `${base}/parts/${name}${day && `?day=${encodeURIComponent(day)}`}`));
  shown[name] = version;
}

function say(status, className, trouble = "") {
  if (byId("status").textContent !== status) Object.assign(byId("status"), { textContent: status, className });
  if (byId("trouble").textContent !== trouble) Object.assign(byId("trouble"), { textContent: trouble, hidden: !trouble });
}

async function poll() {
  const version = await request("GET", `/api${base}/version`, { waitMs: 8000 });
  const isPlanning = version.last_line_id > version.last_entry_id && !version.has_failed;
  if (isPlanning && waitingSince?.run !== version.run_id) waitingSince = { run: version.run_id, at: Date.now() };
  if (isPlanning) say("Planning…", "planning", Date.now() - waitingSince.at > SLOW_MS ? "No new plan has come for half a minute. Your entries are stored. Look at the terminal of dax serve, or at the Prefect UI." : "");
  const plan = [version.run_id, version.now, day].join();
  await Promise.all([update("plan", plan), update("desk", [plan, version.last_line_id].join())]);
  byId("clock").textContent = lastHeard = version.now;
  document.body.classList.remove("lost");
  if (!isPlanning) say(...(version.has_failed ? ["Last run failed", "failed"] : ["Up to date", ""]));
  return isPlanning;
}

export async function keepCurrent() {
  for (;;) {
    let pause = document.hidden ? 5 * IDLE_MS : IDLE_MS;
    isWanted = false;
    try {
      if (await poll()) pause = PLANNING_MS;
    } catch (error) {
      if (error.status === 401) return location.assign(`${base}/login`);
      document.body.classList.add("lost");
      if (error instanceof Refused) say("Waiting", "failed", error.message);
      else say("No connection", "failed", `DAX does not answer${lastHeard && ` since ${lastHeard}`}. This plan may be old, and nothing can be entered. The board keeps trying.`);
    }
    if (!isWanted) await new Promise((resolve) => setTimeout((wake = resolve), pause));
  }
}

document.addEventListener("visibilitychange", refresh);
