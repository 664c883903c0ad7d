// Printing. A browser cannot number the pages of one sheet, so each sheet is cut into pages here.
const PAGE_HEIGHT_PX = 680; // 180 mm. Inside the margins, A4 has 186 and Letter 192.
const paper = document.getElementById("paper");

// The sheet's heading, with empty places for its alerts and its rows.
function addPage(sheet) {
  const page = paper.appendChild(sheet.cloneNode(true));
  page.removeAttribute("id");
  page.className = "page";
  for (const part of page.querySelectorAll("button, .alerts > p, tbody, :scope > p")) part.remove();
  page.querySelector("table")?.classList.remove("stacks");
  page.querySelector(".heading").append(Object.assign(document.createElement("b"), { className: "page-number", textContent: "page 1 of 1" }));
  return page;
}

// A trip with more loads than a page holds goes on under a copy of its first row.
function cutOffLoads(trip, page) {
  const rest = trip.cloneNode(false);
  const loads = [...trip.querySelectorAll(".stop, .same-stop")];
  while (page.offsetHeight > PAGE_HEIGHT_PX && loads.length > 1) {
    rest.prepend(...[...trip.rows].slice(loads.pop().sectionRowIndex));
  }
  if (!rest.rows.length) return null;
  rest.prepend(trip.rows[0].cloneNode(true));
  rest.rows[0].cells[3].textContent = "The same trip, continued";
  return rest;
}

function cutIntoPages(sheet) {
  const pages = [addPage(sheet)];
  sheet.querySelectorAll(".alerts > p, tbody, :scope > p").forEach((part, index) => {
    let copy = part.cloneNode(true);
    const place = part.matches("tbody") ? "table" : part.matches(".alerts > p") ? ".alerts" : null;
    const addTo = part.matches(".stay")
      ? (page) => page.querySelector(".scrolls").before(copy)
      : (page) => (place ? page.querySelector(place) : page).append(copy);
    const addToNewPage = () => addTo(pages[pages.push(addPage(sheet)) - 1]);
    addTo(pages.at(-1));
    if (index > 0 && pages.at(-1).offsetHeight > PAGE_HEIGHT_PX) addToNewPage();
    while (part.matches(".shared") && (copy = cutOffLoads(copy, pages.at(-1)))) addToNewPage();
  });
  pages.forEach((page, index) => (page.querySelector(".page-number").textContent = `page ${index + 1} of ${pages.length}`));
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-print]");
  if (!button) return;
  for (const sheet of all(".sheet")) sheet.classList.toggle("chosen", sheet.contains(button));
  document.body.dataset.printing = button.dataset.print;
  window.print();
});
window.addEventListener("beforeprint", () => {
  hideDetails();
  for (const folded of all("details:not(#earlier-changes)")) folded.open = true;
  paper.replaceChildren();
  const { printing } = document.body.dataset;
  if (printing !== "plan") all(printing === "sheet" ? ".sheet.chosen" : ".day:not([hidden]) .sheet").forEach(cutIntoPages);
});
window.addEventListener("afterprint", () => {
  delete document.body.dataset.printing;
  paper.replaceChildren();
});
