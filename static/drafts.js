// Saves drafts, so that typed text survives a reload. Checks, choices and release codes are never saved.
import { ago, button, drop, element, entries, isWithin, read, write } from "./store.js";

// A step's draft expires quickly, because trains move and what it says stops being true.
export const STEP_MS = 15 * 60000;
const REQUEST_MS = 12 * 3600000;
const offered = new WeakSet();

const nameOf = (form) => `draft ${form.dataset.step}`;
const versionOf = (form) => form.elements.version?.value ?? null;
const isFresh = (draft) => draft && isWithin(draft.at, draft.ms);
const isTyped = (input) => ["text", "date", "textarea"].includes(input.type) && input.name !== "release_code";
const inputsOf = (form) => [...form.elements].filter(isTyped);

export const dropDraft = (step) => drop(`draft ${step}`);

function save(form) {
  const changed = inputsOf(form).filter((input) => input.value !== input.defaultValue);
  const typed = Object.fromEntries(changed.map((input) => [input.name, input.value]));
  const ms = form.dataset.step.startsWith("request ") ? REQUEST_MS : STEP_MS;
  if (changed.length) write(nameOf(form), { typed, version: versionOf(form), at: Date.now(), ms });
  else drop(nameOf(form));
}

function restore(form) {
  const draft = read(nameOf(form));
  if (!isFresh(draft) || draft.version !== versionOf(form)) return;
  const untouched = inputsOf(form).filter((input) => input.value === input.defaultValue);
  const filled = untouched.filter((input) => (draft.typed[input.name] ?? input.value) !== input.value);
  if (!filled.length) return;
  for (const input of filled) input.value = draft.typed[input.name];
  const discard = button("Discard the draft", () => {
    for (const input of filled) input.value = input.defaultValue;
    drop(nameOf(form));
    note.remove();
    filled[0].focus();
  });
  const words = ` You typed this ${ago(draft.at)}. Check that it is still true.`;
  const note = element("div", "notice draft", element("p", "", element("strong", "", "Draft."), words), discard);
  const heading = form.querySelector(":scope > h2");
  if (heading) heading.after(note);
  else form.prepend(note);
}

function offerDrafts() {
  for (const form of document.querySelectorAll("form[data-step]")) {
    // A refused form comes back with what was sent.
    if (!offered.has(form) && !document.getElementById("refusal")) restore(form);
    offered.add(form);
  }
}

for (const [name, draft] of entries("draft ")) if (!isFresh(draft)) drop(name);
document.addEventListener("input", ({ target }) => target.form?.dataset.step && isTyped(target) && save(target.form));
document.addEventListener("live:updated", offerDrafts);
offerDrafts();
