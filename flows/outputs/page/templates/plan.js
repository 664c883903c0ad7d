"use strict";
const all = (selector) => document.querySelectorAll(selector);
const details = document.getElementById("details");
const found = document.getElementById("found");
const firstShown = document.querySelector("[aria-pressed=true]")?.dataset.day ?? "";

// An address ends with its day: #2027-03-01, or #left-out-2027-03-01. An empty one is the day that the page opens on.
function showDay(address) {
  const day = address.slice(-10) || firstShown;
  if (!document.getElementById(`day-${day}`)) return;
  for (const article of all(".day")) article.hidden = article.id !== `day-${day}`;
  for (const button of all("[data-day]")) button.setAttribute("aria-pressed", button.dataset.day === day);
  hideDetails();
  sayWhereFound();
}

function hideDetails() {
  details.hidden = true;
  for (const trip of all(".pointed")) trip.classList.remove("pointed", "shown");
}

// A label has a heading, then lines that hold a name and a value with a tab between them.
function showDetails(event) {
  if (details.contains(event.target)) return;
  hideDetails();
  const target = event.target.closest?.(".band [aria-label]");
  if (!target) return;
  details.replaceChildren();
  target.getAttribute("aria-label").split("\n").forEach((line, row) => {
    line.split("\t").forEach((text, column, cells) => {
      const cell = details.appendChild(document.createElement(row ? "span" : "b"));
      cell.textContent = text;
      cell.className = cells.length === 1 ? "whole" : column ? "" : "name";
      cell.classList.toggle("stop", /^Stop \d+\t/.test(line));
    });
  });
  if (target.dataset.load) {
    const name = CSS.escape(target.dataset.load);
    for (const trip of all(`[data-load="${name}"], [data-plan-of="${name}"]`)) trip.classList.add("pointed");
    target.classList.add("shown");
  }
  details.hidden = false;
  details.style.left = "0"; // Its size depends on the room to its right.
  details.classList.remove("long");
  details.classList.toggle("long", details.offsetHeight > innerHeight - 8);
  const box = (target.querySelector(".edge") ?? target).getBoundingClientRect();
  const left = Math.min(event.clientX ?? box.left, innerWidth - details.offsetWidth - 20);
  const fitsBelow = box.bottom + details.offsetHeight + 12 < innerHeight;
  const top = fitsBelow ? box.bottom + 8 : (target.querySelector(".gates") ?? target).getBoundingClientRect().top - details.offsetHeight - 8;
  details.style.left = `${Math.max(left, 4)}px`;
  details.style.top = `${Math.max(Math.min(top, innerHeight - details.offsetHeight - 4), 4)}px`;
}

// A day with no match is left as it is.
function find(words) {
  const wanted = words.trim().toLowerCase();
  const matches = (part) => (part.getAttribute("aria-label") ?? part.textContent).toLowerCase().includes(wanted);
  for (const day of all(".day")) {
    const parts = [...day.querySelectorAll(".trip, .findable")];
    const hits = new Set(wanted ? parts.filter(matches) : []);
    for (const part of parts) part.classList.toggle("missed", hits.size > 0 && !hits.has(part));
    day.classList.toggle("has-match", hits.size > 0);
  }
  document.body.classList.toggle("searching", wanted !== "");
  sayWhereFound();
}

function sayWhereFound() {
  found?.replaceChildren();
  if (!document.body.classList.contains("searching")) return;
  const isHere = document.querySelector(".day.has-match:not([hidden])");
  const links = [...all(".day.has-match[hidden]")].map((article) => {
    const day = article.id.slice(-10);
    const textContent = document.querySelector(`[data-day="${day}"] b`).textContent;
    return Object.assign(document.createElement("a"), { href: `#${day}`, textContent });
  });
  if (links.length) found.append(isHere ? "Also on" : "No match on this day. Found on", ...links);
  else if (!isHere) found.append("No match.");
}

// The ends of a timeline are in minutes since 1970.
function moveNowLines() {
  for (const line of all(".now[data-start]")) {
    const share = (Date.now() / 60000 - line.dataset.start) / (line.dataset.end - line.dataset.start);
    line.setAttribute("x", `${100 * share}%`);
    line.setAttribute("display", share >= 0 && share <= 1 ? "inline" : "none");
  }
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  const toTheTop = event.target.closest(".tools a");
  if (toTheTop) {
    event.preventDefault(); // Its address names no day, so it must not enter the history.
    document.querySelector(toTheTop.hash).scrollIntoView();
  }
  if (button?.dataset.day) {
    showDay(button.dataset.day);
    location.hash = button.dataset.day;
  }
});
document.addEventListener("pointerover", showDetails);
document.addEventListener("focusin", showDetails);
document.addEventListener("keydown", (event) => event.key === "Escape" && hideDetails());
document.addEventListener("input", (event) => find(event.target.value));
window.addEventListener("wheel", (event) => details.contains(event.target) || hideDetails(), { passive: true });
window.addEventListener("hashchange", () => showDay(location.hash));
showDay(location.hash);
moveNowLines();
setInterval(moveNowLines, 20000);
document.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest", inline: "center" });
