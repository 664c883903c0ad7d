// A driver's page. A press is kept on the phone until DAX has answered it, and has one key however often it is sent.
import { Refused, newKey, request } from "./requests.js";

const POLL_MS = 5000;
const TWO_DAYS_S = 2 * 86400;
const STORE = `dax presses ${document.body.dataset.driver}`;
const address = location.pathname;
const trips = document.getElementById("trips");
const trouble = document.getElementById("trouble");
let shown, refusal, wake;

const waiting = () => JSON.parse(localStorage.getItem(STORE) ?? "[]");
const keep = (presses) => localStorage.setItem(STORE, JSON.stringify(presses));

function draw(problem) {
  const presses = waiting();
  for (const button of trips.querySelectorAll("[data-press]")) {
    if (!button.disabled && presses.some((each) => each.text === button.dataset.press)) Object.assign(button, { disabled: true, textContent: `${button.textContent}: saved` });
  }
  const kept = problem && presses.length ? ` ${presses.length === 1 ? "Your press is" : `${presses.length} presses are`} saved on this phone, and will be sent.` : "";
  const text = [refusal, problem && problem + kept].filter(Boolean).join(" ");
  Object.assign(trouble, { textContent: text, hidden: !text });
}

async function sendWaiting() {
  for (const { key, text, at } of waiting()) {
    const age_s = Math.min(Math.max((Date.now() - at) / 1000, 0), TWO_DAYS_S);
    try {
      await request("POST", `${address}/presses`, { body: { ...JSON.parse(text), age_s }, key, waitMs: 20000 });
    } catch (error) {
      // With a link that has expired, the press waits for the next link.
      if (![400, 409, 410].includes(error.status)) throw error;
      refusal = `Not stored: ${error.message}`;
    }
    keep(waiting().filter((each) => each.key !== key));
    shown = null;
  }
}

trips.addEventListener("click", ({ target }) => {
  const { press, confirm: question } = target.dataset;
  if (!press || (question && !confirm(question))) return;
  keep([...waiting(), { key: newKey(), text: press, at: Date.now() }]);
  refusal = null;
  draw(navigator.onLine ? null : "No signal.");
  wake?.();
});
addEventListener("online", () => wake?.());
document.addEventListener("visibilitychange", () => wake?.());

for (;;) {
  let problem = null;
  try {
    if (!navigator.onLine) throw new Error();
    await sendWaiting();
    const html = await request("GET", `${address}/trips`, { waitMs: 20000 });
    if (html !== shown) trips.innerHTML = shown = html;
  } catch (error) {
    problem = error instanceof Refused ? error.message : "No signal, so your trips may have changed.";
    if (error.status === 403) trips.replaceChildren();
  }
  draw(problem);
  if (problem || !waiting().length) await new Promise((resolve) => setTimeout((wake = resolve), POLL_MS));
}
