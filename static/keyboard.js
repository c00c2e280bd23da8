// Keyboard shortcuts for the desk. No key takes a step or answers more than one check.

const help = document.getElementById("keys");
const off = document.getElementById("no-keys");
const focus = (selector) => document.querySelector(selector)?.focus();

help.hidden = false;
off.checked = "noKeys" in localStorage;
off.addEventListener("change", () => (off.checked ? (localStorage.noKeys = "") : delete localStorage.noKeys));

function along(step) {
  const links = [...document.querySelectorAll(".queue a")];
  const at = links.indexOf(document.activeElement);
  links[at < 0 ? 0 : Math.min(Math.max(at + step, 0), links.length - 1)]?.focus();
}

function answer(value, event) {
  const check = event.target.closest(".check");
  // A key that is held down would tick them all (GEN.3).
  if (!check || event.repeat) return;
  check.querySelector(`[value=${value}]`).click();
  check.nextElementSibling.querySelector("input, button").focus();
}

const ACTS = {
  j: () => along(1),
  k: () => along(-1),
  y: (event) => answer("yes", event),
  n: (event) => answer("no", event),
  a: () => focus("[data-answer]"),
  d: () => focus(".strip"),
  "/": () => focus("#find"),
  "?": () => ((help.open = true), focus("#keys summary")),
};

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const isTyping = target.matches("input:not([type=radio], [type=checkbox]), select");
  if (key === "Escape") return target.form ? target.blur() : document.querySelector("[data-close]")?.click();
  const arrow = target.closest(".queue") && { ArrowDown: ACTS.j, ArrowUp: ACTS.k }[key];
  const act = arrow || (!off.checked && !isTyping && ACTS[key]);
  if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  act(event);
});

// Never focus a button on load: a second press of Enter must not take the next step.
if (!document.getElementById("refusal")) {
  (document.querySelector("#step input:not([type=hidden])") ?? document.querySelector("#step form") ?? document.getElementById("pane"))?.focus({ preventScroll: true });
}
