// Small helps. Every form works without them.
"use strict";

document.addEventListener("submit", (event) => {
  const deviceTime = event.target.elements.device_time;
  // Kept from the first press, so that a second press is the very same order.
  if (deviceTime && !deviceTime.value) deviceTime.value = new Date().toISOString();
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

document.getElementById("refusal")?.focus();

// It only ever answers when there is no connection, and then only with what to do instead.
navigator.serviceWorker?.register("/worker.js").catch(() => {});

// Said at once, instead of after minutes of sending.
document.addEventListener("change", ({ target }) => {
  if (!target.dataset.mostBytes) return;
  const isTooLarge = target.files[0]?.size > Number(target.dataset.mostBytes);
  target.setCustomValidity(isTooLarge ? "This file is over the limit of 100 MB." : "");
  target.reportValidity();
});

// For audit: how long it took to answer a step's checks, where all were answered on this page.
const answered = new WeakMap();
document.addEventListener("change", ({ target: { form, name }, timeStamp }) => {
  if (!name?.startsWith("checks.") || !form.elements.answering_ms) return;
  if (!answered.has(form)) answered.set(form, { first: timeStamp, names: new Set() });
  const { first, names } = answered.get(form);
  if (names.add(name).size === form.querySelectorAll(".check").length) form.elements.answering_ms.value = Math.round(timeStamp - first);
});
