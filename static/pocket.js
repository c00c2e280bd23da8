// Saves a page's [data-keep] parts for offline use, with the time when they were last known to be current.
// offline.js shows them when there is no coverage.
import { drop, entries, home, isWithin, owner, read, signOut, write } from "./store.js";

const REWRITE_MS = 10000;
// Copies are refreshed this often, since alarms and neighbours change without a new version.
const CARRY_MS = 5 * 60000;
// Copies expire after longer than any spell out of coverage. A guest's card has no home page to say that it has ended.
const KEPT_MS = 7 * 86400000;

let currentAt = Math.min(Date.now(), Math.floor(performance.timeOrigin));
let isChanged = false;
let isCarrying = false;

// Tells the service worker, which cannot read localStorage, which pages should time out quickly.
function mark(path) {
  globalThis.caches?.open(`field ${home}`).then((cache) => cache.put(path, new Response())).catch(() => {});
}

function keep(page, path, at, version = null) {
  const name = `copy ${path}`;
  const parts = [...page.querySelectorAll("[data-keep]:not([data-keep] *)")];
  const headline = page.getElementById("headline");
  if (!parts.length) {
    // An error page says nothing about the authority.
    if (headline || page.querySelector("[data-gone]")) drop(name);
    return;
  }
  if (read(name)?.at > at && isWithin(read(name).at, KEPT_MS)) return;
  const copy = {
    title: page.title.replace(/^Refused: | · Fourfoot.*$/g, ""),
    // A copy must never say that work may go on, so it keeps the plain status.
    said: headline?.querySelector("h1")?.dataset.status ?? headline?.textContent.trim(),
    // Drop the time left, which would be wrong by the time that the copy is read.
    about: headline?.querySelector("p")?.textContent.replace(/ · [^·]* (left|over)$/, ""),
    html: parts.map((part) => part.outerHTML).join(""),
    version,
    at,
  };
  if (write(name, copy)) mark(path);
}

async function fetchCopy(path, version) {
  const [copy, at] = [read(`copy ${path}`), Date.now()];
  if (copy?.version === version && isWithin(copy.at, CARRY_MS)) return;
  const response = await fetch(path, { redirect: "error", signal: AbortSignal.timeout(20000) });
  if (response.ok) keep(new DOMParser().parseFromString(await response.text(), "text/html"), path, at, version);
}

// Saves every live authority that the home page lists, even one that was never opened.
async function carry() {
  const listed = [...document.querySelectorAll(".job a[href], a[data-carry]")].map((link) => link.pathname);
  for (const [name, copy] of entries(`copy ${home}authorities/`)) {
    if (copy.at < currentAt && !listed.some((path) => name.startsWith(`copy ${path}`))) drop(name);
  }
  if (isCarrying) return;
  isCarrying = true;
  for (const { pathname, dataset } of document.querySelectorAll("a[data-carry]")) {
    for (const path of [pathname, `${pathname}briefing/`]) await fetchCopy(path, dataset.carry).catch(() => {});
  }
  isCarrying = false;
}

function refresh() {
  if (read("leaving")) return;
  if (document.querySelector("[data-jobs]")) carry();
  else keep(document, location.pathname, currentAt);
}

// Someone signed out with no coverage. Now the server can be told.
function finishLeaving() {
  const form = document.querySelector("[data-sign-out]");
  if (owner || location.pathname.endsWith("/sign-in/")) drop("leaving");
  if (owner) form ? form.submit() : location.replace("/sign-in/");
}

document.addEventListener("submit", ({ target }) => target.matches("[data-sign-out]") && signOut());
document.addEventListener("live:updated", () => {
  isChanged = true;
  refresh();
});
document.addEventListener("live:current", ({ detail }) => {
  const at = Number(detail.at);
  if (!isChanged && Math.abs(at - currentAt) < REWRITE_MS) return;
  [currentAt, isChanged] = [at, false];
  refresh();
});

for (const [name, copy] of entries("copy ")) if (Date.now() - copy?.at > KEPT_MS) drop(name);
if (read("leaving")) finishLeaving();
else {
  if (document.querySelector("[data-jobs]")) mark(location.pathname);
  refresh();
}
