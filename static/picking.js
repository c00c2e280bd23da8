// Fills the worksite in from a tap on the diagram, a named signal or GPS: one end, then the other.

const told = document.getElementById("picked");
const rows = [...document.querySelectorAll("fieldset.worksite")].map((row) => [...row.elements]);
const isOpen = ([, from, to]) => !from.value || !to.value;

document.addEventListener("pick", ({ detail: { track, m } }) => {
  // If every row is filled in, start the last one again.
  const row = rows.find(isOpen) ?? rows.at(-1);
  const [chosen, from, to] = row;
  const name = chosen.closest("fieldset").querySelector("legend").firstChild.textContent.trim();
  const km = (m / 1000).toFixed(3);
  if (from.value && !to.value && chosen.value === track) {
    to.value = km;
    told.textContent = `${name}: ${track}, ${from.value} to ${km} km. Check both against the kilometre posts, and correct them below.`;
  } else {
    [chosen.value, from.value, to.value] = [track, km, ""];
    told.textContent = `${name} begins on ${track} at ${km} km. Now give its other end.`;
  }
  markOnDiagram();
});

// Draws the form's values on the diagram, to show where a tap landed.
function markOnDiagram() {
  for (const mark of document.querySelectorAll(".picked-mark")) mark.remove();
  for (const [chosen, ...ends] of rows) {
    const metres = ends.map(({ value }) => Number(value || NaN) * 1000).filter(Number.isFinite);
    for (const track of metres.length ? document.querySelectorAll("#mimic [data-track]") : []) {
      if (track.dataset.track === chosen.value) track.parentNode.append(markOn(track, metres));
    }
  }
}

function markOn(track, metres) {
  const svg = track.ownerSVGElement;
  const [from, to, edge] = ["from", "to", "edge"].map((name) => Number(svg.dataset[name]));
  const xs = metres.map((m) => edge + ((m - from) * (svg.viewBox.baseVal.width - 2 * edge)) / (to - from));
  const { y, height } = track.getBBox();
  const box = { x: Math.min(...xs) - 3, y: y + height / 2 - 14, width: Math.max(...xs) - Math.min(...xs) + 6, height: 28, class: "picked-mark" };
  const mark = document.createElementNS(svg.namespaceURI, "rect");
  for (const [name, value] of Object.entries(box)) mark.setAttribute(name, value);
  return mark;
}

for (const change of ["input", "live:updated"]) document.addEventListener(change, markOnDiagram);
markOnDiagram();
