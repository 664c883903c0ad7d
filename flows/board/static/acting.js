// Dialogs, and sending what a button or a form says.
import { base, byId, refresh, seen } from "./live.js";
import { newKey, request, send } from "./requests.js";

const TOAST_MS = 10000;
const dialog = byId("dialog");
const toast = byId("toast");
const [toastText, toastUndo] = toast.children;
const unanswered = new Map(); // The key of each request that got no answer, for when it is made again.
let toastTimer, opened;

export function tell(sentence, { isRefused = false, undoes = null } = {}) {
  toastText.textContent = sentence;
  toastUndo.hidden = !undoes;
  toastUndo.dataset.delete = `entries/${undoes}`;
  Object.assign(toast, { hidden: false, className: isRefused ? "refused" : "" });
  clearTimeout(toastTimer);
  if (!isRefused) toastTimer = setTimeout(() => (toast.hidden = true), TOAST_MS);
}

function showProblem(place, sentence) {
  place.replaceChildren(Object.assign(document.createElement("p"), { className: "problem", role: "alert", textContent: sentence }));
}

export async function open(address) {
  try {
    dialog.innerHTML = await request("GET", `${base}/dialogs/${(opened = address)}`);
  } catch (error) {
    dialog.close();
    return tell(error.status ? error.message : "DAX does not answer.", { isRefused: true });
  }
  toast.hidden = true;
  if (dialog.open) byId("dialog-title").focus();
  else dialog.showModal();
  for (const place of dialog.querySelectorAll("[data-fill]")) {
    request("GET", `${base}/dialogs/${place.dataset.fill}`).then((html) => (place.innerHTML ||= html), () => {});
  }
}

// Gives whether it was stored. Otherwise `place` says why not.
export async function act(method, route, body, { button, place, stays = false } = {}) {
  const what = JSON.stringify([route, body?.answers ?? body]);
  if (!unanswered.has(what)) unanswered.set(what, newKey());
  if (button) button.disabled = true;
  try {
    const answer = await send(method, `/api${base}/${route}`, body, unanswered.get(what));
    unanswered.delete(what);
    if (stays) return open(opened);
    dialog.close();
    const sentences = [`${method === "DELETE" ? "Undone: " : ""}${answer.summary}.`, ...answer.warnings];
    tell(sentences.join(" "), { undoes: method === "POST" && route !== "replan" && answer.entry_id });
  } catch (error) {
    if (error.status) unanswered.delete(what);
    // The dialog is out of date, so it is drawn again with the news at its top.
    if (error.status === 409 && dialog.open) await open(opened);
    if (!dialog.open) tell(error.message, { isRefused: true });
    else showProblem(place?.isConnected ? place : dialog.querySelector(".heading").insertAdjacentElement("afterend", document.createElement("div")), error.message);
  } finally {
    if (button) button.disabled = false;
    refresh();
  }
}

export function press(button) {
  const { post, body } = button.dataset;
  const stays = Boolean(button.closest("[data-stay]"));
  if (!post) return act("DELETE", button.dataset.delete, undefined, { button, stays });
  const given = JSON.parse(body);
  return act("POST", post, given.answers ? { ...given, ...seen(button) } : given, { button, stays });
}

export async function submit(form, button, more = {}) {
  const body = { answers: { ...JSON.parse(form.dataset.answers), ...Object.fromEntries(new FormData(form)), ...more }, ...seen(form) };
  const place = form.querySelector(".answer");
  if (!["preview", "places"].includes(button.value)) return act("POST", `news/${form.dataset.kind}`, body, { button, place });
  place.textContent = "Trying it out…";
  button.disabled = true;
  try {
    place.innerHTML = await request("POST", `${base}/dialogs/preview/${form.dataset.kind}?places=${button.value === "places"}`, { body });
  } catch (error) {
    showProblem(place, error.status ? error.message : "DAX does not answer.");
  }
  button.disabled = false;
}
