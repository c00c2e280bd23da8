// Progressive enhancements. Every form works without them.
"use strict";

document.addEventListener("submit", (event) => {
  const deviceTime = event.target.elements.device_time;
  // Kept from the first press, so that a second press sends an identical request.
  if (deviceTime && !deviceTime.value) deviceTime.value = new Date().toISOString();
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

document.getElementById("refusal")?.focus();

// The service worker answers only when there is no connection, and then with the offline page.
navigator.serviceWorker?.register("/worker.js").catch(() => {});

// Refuse a file that is too large now, and not after minutes of uploading.
document.addEventListener("change", ({ target }) => {
  if (!target.dataset.mostBytes) return;
  const mostBytes = Number(target.dataset.mostBytes);
  const isTooLarge = target.files[0]?.size > mostBytes;
  target.setCustomValidity(isTooLarge ? `This file is over the limit of ${mostBytes / 2 ** 20} MB.` : "");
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
