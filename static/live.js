// Keeps a page current, and says loudly when it cannot. The stream only says "something changed";
// the page is then fetched again, and each [data-live] part that differs is replaced.
import "./alarms.js";
import { setServerTime } from "./clock.js";
import { handsOff, swap } from "./swapping.js";

// The age is checked every half second, so the stale warning shows within ten seconds.
const STALE_MS = 9000;
const POLL_MS = 4000;
const { body } = document;
let stream = null;
let currentAt = Date.now();
let fetchedAt = Date.now();
let triedAt = 0;
// A heartbeat proves the page current only if every change announced so far has been fetched.
let announced = 0;
let fetched = 0;
let isFetching = false;

// A browser allows few connections to one host, so a hidden tab gives its stream up and polls.
// The desk keeps its own: a hidden tab's timers run once a minute, too late for an alarm.
const mayListen = () => !document.hidden || "alwaysListens" in body.dataset;

function listen() {
  stream?.close();
  stream = new EventSource(body.dataset.stream);
  stream.addEventListener("changed", refresh);
  stream.addEventListener("alive", () => fetched === announced && prove(Date.now()));
}

function prove(at) {
  currentAt = at;
  document.dispatchEvent(new CustomEvent("live:current", { detail: { at } }));
}

function refresh() {
  announced += 1;
  refetch();
}

async function refetch() {
  if (isFetching) return;
  isFetching = true;
  const covers = announced;
  const startedAt = (triedAt = Date.now());
  const listensFor = body.dataset.topics;
  try {
    const address = new URL(body.dataset.address, location);
    if (body.dataset.width) address.searchParams.set("width", body.dataset.width);
    // A redirect would be to the sign-in page.
    const response = await fetch(address, { redirect: "error", signal: AbortSignal.timeout(STALE_MS) });
    if (response.status === 410) return location.replace(address);
    if (!response.ok) throw new Error(response.statusText);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    setServerTime(page.body.dataset.now);
    await handsOff();
    // The answer to a step is on its way, and will bring its own page.
    if ("sending" in body.dataset) throw new Error("sending");
    swap(page);
    for (const name of ["stream", "topics", "seconds"]) body.dataset[name] = page.body.dataset[name];
    fetched = covers;
    fetchedAt = startedAt;
    document.dispatchEvent(new Event("live:updated"));
    prove(startedAt);
  } catch {
    // Something may have changed unseen, so heartbeats stop counting until a fetch works.
    announced += 1;
    return;
  } finally {
    isFetching = false;
    showAge();
  }
  const isDeaf = stream?.readyState === EventSource.CLOSED || listensFor !== body.dataset.topics;
  if (isDeaf && mayListen()) listen();
  if (fetched !== announced) refetch();
}

function showAge() {
  const age = Date.now() - currentAt;
  const isStale = age > STALE_MS;
  const seconds = Math.round(age / 1000);
  const words = seconds < 120 ? `${seconds} seconds` : `${Math.round(seconds / 60)} minutes`;
  if (isStale) document.getElementById("age").textContent = words;
  document.getElementById("stale").hidden = !isStale;
  body.classList.toggle("is-stale", isStale);
}

// Jitter, so that screens that were opened together do not all fetch together.
const spread = 800 + 200 * Math.random();
setInterval(() => {
  showAge();
  const now = Date.now();
  const isBehind = now - currentAt > POLL_MS || now - fetchedAt > spread * body.dataset.seconds;
  if (isBehind && now - triedAt > POLL_MS / 2) refetch();
}, 500);

document.addEventListener("live:refresh", refresh);
document.addEventListener("visibilitychange", () => {
  showAge();
  if (mayListen()) listen();
  else stream?.close();
});
window.addEventListener("pagehide", () => stream?.close());
if (mayListen()) listen();
