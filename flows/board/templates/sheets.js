// The page of sheets prints itself, and then notes that their drivers have them.
import { send } from "./requests.js";

const all = (selector) => [...document.querySelectorAll(selector)];
const hideDetails = () => {};

{% include "paper.js" %}

const { base, note } = document.body.dataset;
const noted = document.getElementById("noted");
window.print();
if (note) {
  try {
    noted.textContent = `${(await send("POST", `/api${base}/told`, JSON.parse(note))).summary}. If it did not print, undo that in the log.`;
  } catch (error) {
    noted.className = "old-plan";
    noted.textContent = `Do not hand these out yet. ${error.message}`;
  }
}
