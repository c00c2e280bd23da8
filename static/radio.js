// Spells out, for the radio, what is being typed into a step.

function spell(form) {
  const { words, pattern } = JSON.parse(document.getElementById("alphabet").textContent);
  const letters = (code) => [...code.toUpperCase()].map((letter) => words[letter]).filter(Boolean).join(" ");
  for (const place of form.querySelectorAll("[data-says]")) {
    const asked = form.elements[place.dataset.says];
    const said = asked.length ? form.querySelector(`[name="${place.dataset.says}"]:checked`)?.parentElement.textContent : asked.value;
    place.lastElementChild.textContent = said?.trim().replace(new RegExp(pattern, "g"), (_, minus, code) => (minus ? "minus " : "") + letters(code)) || "…";
  }
}

for (const name of ["input", "toggle"]) {
  document.addEventListener(name, ({ target }) => target.closest("#step form") && spell(target.closest("form")), true);
}
