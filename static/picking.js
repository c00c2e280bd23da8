// Fills the worksite in from a tap on the diagram, a named signal or GPS: one end, then the other.

const told = document.getElementById("picked");
const rows = [...document.querySelectorAll("fieldset.worksite")].map((row) => [...row.elements]);
const isOpen = ([, from, to]) => !from.value || !to.value;

document.addEventListener("pick", ({ detail: { track, m } }) => {
  // With every row filled in, the last is begun again.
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
});
