// Dragging a trip, or a load that is left out, onto a driver's row. On a touch screen a drag scrolls, and a tap opens the dialog.
import { act } from "./acting.js";
import { byId, seen } from "./live.js";

const LEAST_PX = 6;
const EDGE_PX = 70;
let drag = null;

const rowAt = (y) => [...document.querySelectorAll("#plan [data-driver]")].find((row) => {
  const { top, bottom } = row.getBoundingClientRect();
  return top - 2 <= y && y < bottom + 2;
});

function add(id) {
  return byId(id) ?? document.body.appendChild(Object.assign(document.createElement("div"), { id }));
}

function follow() {
  const { x, y, item, from } = drag;
  const row = rowAt(y);
  const chart = byId("plan").querySelector(".timelines").getBoundingClientRect();
  drag.to = row && row !== from && chart.left <= x && x <= chart.right ? row : null;
  const label = add("dragging");
  label.textContent = item.dataset.load + (drag.to ? ` → ${drag.to.dataset.driver}` : "");
  Object.assign(label.style, { left: `${x + 12}px`, top: `${y + 12}px` });
  const { top, height } = drag.to?.getBoundingClientRect() ?? { top: -9, height: 0 };
  Object.assign(add("drop-row").style, { top: `${top}px`, height: `${height}px`, left: `${chart.left}px`, width: `${chart.width}px` });
}

function scrollAtTheEdge() {
  if (!drag?.hasMoved) return;
  const step = drag.y < EDGE_PX ? -12 : drag.y > innerHeight - EDGE_PX / 2 ? 12 : 0;
  if (step) (scrollBy(0, step), follow());
  requestAnimationFrame(scrollAtTheEdge);
}

function end() {
  for (const id of ["dragging", "drop-row"]) byId(id)?.remove();
  drag?.item.classList.remove("dragged");
  drag = null;
}

document.addEventListener("pointerdown", (event) => {
  const item = event.target.closest(".by-driver [data-load], #plan li[data-load]");
  if (!item || event.pointerType === "touch" || event.button || !document.querySelector('[data-open="news"]')) return;
  drag = { item, x: event.clientX, y: event.clientY, from: item.closest(".by-driver") && rowAt(event.clientY), seen: seen(item) };
});

document.addEventListener("pointermove", (event) => {
  if (!drag || (!drag.hasMoved && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < LEAST_PX)) return;
  const isFirst = !drag.hasMoved;
  Object.assign(drag, { x: event.clientX, y: event.clientY, hasMoved: true });
  drag.item.classList.add("dragged");
  follow();
  if (isFirst) scrollAtTheEdge();
});

document.addEventListener("pointerup", () => {
  if (drag?.hasMoved) {
    const noClick = (event) => event.stopPropagation();
    addEventListener("click", noClick, true);
    setTimeout(() => removeEventListener("click", noClick, true));
  }
  if (drag?.to) {
    const { load, start } = drag.item.dataset;
    act("POST", "news/move", { answers: { load, driver_id: drag.to.dataset.driver, ...(start && { start, whole_trip: "yes" }) }, ...drag.seen });
  }
  end();
});

document.addEventListener("pointercancel", end);
document.addEventListener("keydown", (event) => event.key === "Escape" && end());
