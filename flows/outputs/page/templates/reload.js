// Shows the new page when the file changes, and keeps the reader's place.
// A page from a disk may not fetch a file, but it may open one in a frame, which then posts its version.
const PROBE_MS = 1000;
const PATIENCE_MS = 5000;
const search = document.getElementById("find");
let probe;
let waitUntil = 0;

function askForVersion() {
  if (document.hidden || performance.now() < waitUntil) return;
  waitUntil = performance.now() + PATIENCE_MS;
  probe?.remove();
  probe = Object.assign(document.createElement("iframe"), { name: "version-probe", hidden: true });
  probe.src = `${location.href.split(/[?#]/)[0]}?${Date.now()}`;
  document.body.append(probe);
}

// The scroll position is kept against a part that is in sight, since a new alert moves everything down.
function readersPlace() {
  const parts = [...all("main [id]:not(details)")].filter((part) => part.offsetParent);
  const distance = (part) => Math.abs(part.getBoundingClientRect().top);
  const anchor = scrollY > 0 && parts.sort((one, other) => distance(one) - distance(other))[0];
  return {
    day: document.querySelector("[aria-pressed=true]")?.dataset.day ?? "",
    words: search?.value ?? "",
    caret: search && document.activeElement === search ? search.selectionStart : null,
    unfolded: [...all("details[open]")].map((folded) => folded.id),
    anchor: anchor && { id: anchor.id, top: anchor.getBoundingClientRect().top },
    scrollY,
  };
}

function returnTo(place) {
  showDay(place.day);
  if (search) find((search.value = place.words));
  if (search && place.caret !== null) {
    search.focus({ preventScroll: true });
    search.setSelectionRange(place.caret, place.caret);
  }
  for (const folded of all("details")) folded.open = place.unfolded.includes(folded.id);
  const anchor = place.anchor && document.getElementById(place.anchor.id);
  scrollTo(0, anchor?.offsetParent ? scrollY + anchor.getBoundingClientRect().top - place.anchor.top : place.scrollY);
}

window.addEventListener("message", (event) => {
  if (event.source !== probe?.contentWindow) return;
  waitUntil = event.data.version === VERSION ? 0 : performance.now() + PATIENCE_MS;
  if (event.data.version === VERSION) return;
  history.scrollRestoration = "manual";
  // The address keeps only the day, or the browser would scroll to the part that it names.
  const place = readersPlace();
  history.replaceState(place, "", location.hash ? `#${place.day}` : location.href);
  location.reload();
});

if (history.state?.unfolded) {
  returnTo(history.state);
  history.replaceState(null, "");
  window.addEventListener("load", () => setTimeout(() => (history.scrollRestoration = "auto")));
}
if (["file:", "http:", "https:"].includes(location.protocol)) {
  setInterval(askForVersion, location.protocol === "file:" ? PROBE_MS : 4 * PROBE_MS);
}
