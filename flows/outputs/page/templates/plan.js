"use strict";
const all = (selector) => document.querySelectorAll(selector);
const details = document.getElementById("details");

// An address ends with its day: #2027-03-01, or #left-out-2027-03-01.
function showDay(address) {
  const day = address.slice(-10);
  if (!document.getElementById(`day-${day}`)) return;
  for (const article of all(".day")) article.hidden = article.id !== `day-${day}`;
  for (const button of all("[data-day]")) button.setAttribute("aria-pressed", button.dataset.day === day);
  hideDetails();
}

function hideDetails() {
  details.hidden = true;
  for (const trip of all(".pointed")) trip.classList.remove("pointed");
}

// A label has a heading, then lines that hold a name and a value with a tab between them.
function showDetails(event) {
  hideDetails();
  const target = event.target.closest?.(".band [aria-label]");
  if (!target) return;
  details.replaceChildren();
  target.getAttribute("aria-label").split("\n").forEach((line, row) => {
    line.split("\t").forEach((text, column, cells) => {
      const cell = details.appendChild(document.createElement(row ? "span" : "b"));
      cell.textContent = text;
      cell.className = cells.length === 1 ? "whole" : column ? "" : "name";
    });
  });
  if (target.dataset.load) {
    const name = CSS.escape(target.dataset.load);
    for (const trip of all(`[data-load="${name}"], [data-plan-of="${name}"]`)) trip.classList.add("pointed");
  }
  details.hidden = false;
  const box = target.getBoundingClientRect();
  const left = Math.min(event.clientX ?? box.left, innerWidth - details.offsetWidth - 20);
  const fitsBelow = box.bottom + details.offsetHeight + 12 < innerHeight;
  details.style.left = `${Math.max(left, 4)}px`;
  details.style.top = `${fitsBelow ? box.bottom + 8 : box.top - details.offsetHeight - 8}px`;
}

function find(words) {
  const misses = (text) => !text.toLowerCase().includes(words.trim().toLowerCase());
  for (const trip of all(".trip")) trip.classList.toggle("missed", misses(trip.getAttribute("aria-label")));
  for (const part of all(".findable")) part.classList.toggle("elsewhere", misses(part.textContent));
}

// The ends of a timeline are in minutes since 1970.
function moveNowLines() {
  for (const line of all(".now[data-start]")) {
    const share = (Date.now() / 60000 - line.dataset.start) / (line.dataset.end - line.dataset.start);
    line.setAttribute("x", `${100 * share}%`);
    line.setAttribute("display", share >= 0 && share <= 1 ? "inline" : "none");
  }
}

function printOnly(button) {
  for (const sheet of all(".sheet")) sheet.classList.toggle("chosen", sheet.contains(button));
  document.body.dataset.printing = button.dataset.print;
  window.print();
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (button?.dataset.print) printOnly(button);
  if (button?.dataset.day) {
    showDay(button.dataset.day);
    location.hash = button.dataset.day;
  }
});
document.addEventListener("pointerover", showDetails);
document.addEventListener("focusin", showDetails);
document.addEventListener("keydown", (event) => event.key === "Escape" && hideDetails());
document.addEventListener("input", (event) => find(event.target.value));
window.addEventListener("wheel", hideDetails, { passive: true });
window.addEventListener("beforeprint", () => {
  hideDetails();
  for (const folded of all("details")) folded.open = true;
});
window.addEventListener("afterprint", () => delete document.body.dataset.printing);
window.addEventListener("hashchange", () => showDay(location.hash));
showDay(location.hash);
moveNowLines();
setInterval(moveNowLines, 20000);
document.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest", inline: "center" });
