// What clicks and keys do on the board.
import { open, press, submit } from "./acting.js";
import "./dragging.js";
import { base, byId, keepCurrent, showDay } from "./live.js";
import { request } from "./requests.js";

const dialog = byId("dialog");
const search = byId("search");
const results = byId("results");
let searchTimer;

const openLoad = ({ dataset }) => open(`load?${new URLSearchParams({ load: dataset.load, start: dataset.start ?? "" })}`);

async function find() {
  const text = search.value.trim();
  const html = text && (await request("GET", `${base}/parts/search?q=${encodeURIComponent(text)}`).catch(() => "DAX does not answer."));
  if (text === search.value.trim()) Object.assign(results, { innerHTML: html, hidden: !text });
}

function activate(target) {
  const item = target.closest("[data-open], [data-load], [data-post], [data-delete], [data-day], [data-find], [data-place], .close");
  if (!target.closest(".search") || item) results.hidden = true;
  if (!item) return;
  const { dataset } = item;
  if (dataset.open) open(dataset.open);
  else if (dataset.load) openLoad(item);
  else if (dataset.day) showDay(dataset.day);
  else if (dataset.place) submit(item.closest("form"), item, { driver_id: dataset.place });
  else if (dataset.find) ((search.value = dataset.find), search.focus(), find());
  else if (item.matches("#toast .close")) byId("toast").hidden = true;
  else if (item.matches(".close")) dialog.close();
  else press(item);
}

document.addEventListener("click", (event) => activate(event.target));
dialog.addEventListener("pointerdown", (event) => {
  const { left, right, top, bottom } = dialog.getBoundingClientRect();
  if (event.target === dialog && !(left <= event.x && event.x <= right && top <= event.y && event.y <= bottom)) dialog.close();
});
dialog.addEventListener("submit", (event) => {
  event.preventDefault();
  submit(event.target, event.submitter);
});
dialog.addEventListener("change", ({ target }) => {
  if (!target.dataset.choose) return;
  // Until the new forms come, nothing may be typed into those of the old choice.
  for (const form of dialog.querySelectorAll("form")) form.style.visibility = "hidden";
  open(target.dataset.choose + encodeURIComponent(target.value)).then(() => dialog.querySelector("[data-choose]")?.focus());
});

document.addEventListener("keydown", async (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (key === "Escape") results.hidden = true;
  if (key === "Enter" && target.matches("form.news :is(input, select)")) {
    event.preventDefault();
    return target.form.requestSubmit(target.form.querySelector(".go"));
  }
  if (target.matches("input, select") || dialog.open) return;
  if ((key === "Enter" || key === " ") && target.matches('[tabindex="0"]')) activate(target);
  else if (key === "/") search.focus();
  else if (key === "n" && document.querySelector('[data-open="news"]')) open("news");
  else if (key.toLowerCase() === "m" && target.dataset.load) openLoad(target).then(() => dialog.querySelector('[data-kind="move"] select')?.focus());
  else return;
  event.preventDefault();
});

// A trip that is pointed at says all that is known of it.
document.addEventListener("pointerover", ({ target }) => {
  const trip = target.closest?.(".trip");
  if (!trip || trip.querySelector("title")) return;
  trip.appendChild(document.createElementNS(trip.namespaceURI, "title")).textContent = trip.ariaLabel.replaceAll("\t", ": ");
});

search.addEventListener("input", () => {
  clearTimeout(searchTimer);
  searchTimer = setTimeout(find, 200);
});
search.addEventListener("focus", find);

keepCurrent();
