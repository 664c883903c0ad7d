// Shows the new page when the file changes, and keeps the reader's place.
const PROBE_MS = location.protocol === "file:" ? 1000 : 4000;
const PATIENCE_MS = 5000;
const FAILURES_BEFORE_NOTICE = 2;
const search = document.getElementById("find");
const notice = Object.assign(document.createElement("p"), {
  className: "notice",
  role: "alert",
  style: "position: sticky; top: 0; z-index: 9",
  textContent: "This page cannot check for a newer plan, so it may be out of date. Reload it to see the latest.",
});

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const freshAddress = () => `${location.href.split(/[?#]/)[0]}?${Date.now()}`;

async function versionByFetch() {
  const answer = await fetch(freshAddress(), { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) });
  return (await answer.text()).match(/^const VERSION = "(\w+)";$/m)?.[1];
}

// The page in the frame posts its version. One that is missing or refused stays silent.
function versionByFrame() {
  const probe = Object.assign(document.createElement("iframe"), { name: "version-probe", hidden: true });
  const listening = new AbortController();
  return new Promise((resolve) => {
    const hear = (event) => event.source === probe.contentWindow && resolve(event.data.version);
    window.addEventListener("message", hear, { signal: listening.signal });
    setTimeout(resolve, PATIENCE_MS);
    probe.src = freshAddress();
    document.body.append(probe);
  }).finally(() => {
    listening.abort();
    probe.remove();
  });
}

// A page from a disk may not fetch a file, and a web server may forbid either way. The one that works stays first.
async function keepChecking(ways) {
  for (let failures = 0; ; ) {
    await pause(PROBE_MS);
    if (document.hidden) continue;
    const version = await ways[0]().catch(() => undefined);
    failures = version ? 0 : failures + 1;
    if (!version) ways.push(ways.shift());
    else if (version !== VERSION) {
      showNewPage();
      await pause(PATIENCE_MS);
    }
    if (failures === FAILURES_BEFORE_NOTICE) document.body.prepend(notice);
    else if (!failures) notice.remove();
  }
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

function showNewPage() {
  history.scrollRestoration = "manual";
  // The address keeps only the day, or the browser would scroll to the part that it names.
  const place = readersPlace();
  // A web server dates files to the second, and may call a newer one unchanged unless its address is new.
  const address = location.protocol === "file:" ? location.href.split("#")[0] : freshAddress();
  history.replaceState(place, "", location.hash ? `${address}#${place.day}` : address);
  location.reload();
}

if (history.state?.unfolded) {
  returnTo(history.state);
  history.replaceState(null, "");
  window.addEventListener("load", () => setTimeout(() => (history.scrollRestoration = "auto")));
}
if (location.protocol === "file:") keepChecking([versionByFrame]);
else if (["http:", "https:"].includes(location.protocol)) keepChecking([versionByFrame, versionByFetch]);
