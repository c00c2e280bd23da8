// Finds the nearest track and kilometre by GPS. Advice only: nothing is filled in or recorded without a press.
import { button, element } from "./store.js";

const METRES_A_DEGREE = 111195;
const OFF_THE_MAP_M = 200;
const NEAR_A_LIMIT_M = 50;
// A fix less accurate than this is a guess from phone towers.
const ROUGHEST_FIX_M = 250;
const GOOD_FIX_M = 100;
const OLD_MS = 30000;
const OPTIONS = { enableHighAccuracy: true, maximumAge: 0, timeout: 20000 };

let fix = null;
let watch = null;
let saying = "";

const panel = () => document.getElementById("gps");
const km = (m) => (m / 1000).toFixed(3);
const line = (words, className = "") => element("p", className, words);
const warning = (words) => element("p", "notice", element("strong", "", words));

function beside([track, fromM, toM, ...ends], { latitude, longitude, accuracy }) {
  const east = (lon) => (lon - longitude) * METRES_A_DEGREE * Math.cos((latitude * Math.PI) / 180);
  const north = (lat) => (lat - latitude) * METRES_A_DEGREE;
  const [x, y] = [east(ends[1]), north(ends[0])];
  const [dx, dy] = [east(ends[3]) - x, north(ends[2]) - y];
  const [straight, length] = [Math.hypot(dx, dy), toM - fromM];
  const unbounded = straight ? -(x * dx + y * dy) / straight ** 2 : 0.5;
  const share = Math.min(1, Math.max(0, unbounded));
  // How far the track may curve from the straight line: half the width of the ellipse that its length allows.
  const bow = Math.sqrt(Math.max(0, length ** 2 - straight ** 2)) / 2;
  // If the ends are further apart than the track is long, their positions are out by at least the difference.
  const doubt = accuracy + bow + Math.max(0, straight - length);
  return {
    track,
    m: Math.round(fromM + share * length),
    away: Math.hypot(x + share * dx, y + share * dy),
    doubt,
    // Past the end of a leg, the kilometre is out by that much more.
    within: Math.ceil(doubt + Math.abs(unbounded - share) * straight),
  };
}

// Nearest first: every track that could be the nearest, given the doubt about each.
function tracksAt(legs, coords) {
  const near = legs.map((leg) => beside(leg, coords)).filter((one) => one.away - one.doubt <= OFF_THE_MAP_M);
  near.sort((a, b) => a.away - b.away);
  const each = near.filter((one, n) => near.findIndex(({ track }) => track === one.track) === n);
  return each.filter((one) => one.away - one.doubt <= each[0].away + each[0].doubt);
}

// Merges stretches that touch, so that the join is not warned of as a limit.
function stretchesOn(track, limits) {
  const joined = [];
  for (const [, from, to] of limits.filter(([name]) => name === track).sort((a, b) => a[1] - b[1])) {
    const last = joined.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else joined.push([from, to]);
  }
  return joined;
}

function againstLimits({ track, m, within }, limits) {
  const ends = stretchesOn(track, limits).map(([from, to]) => ({ inside: Math.min(m - from, to - m), at: m - from < to - m ? from : to }));
  if (!ends.length) return warning(`${track} is outside your limits.`);
  const { inside, at } = ends.reduce((a, b) => (a.inside > b.inside ? a : b));
  if (inside < -within) return warning(`Outside your limits on ${track}: about ${-inside} m beyond ${km(at)} km.`);
  if (inside <= within) return warning(`At your limit at ${km(at)} km on ${track}: you may be outside it.`);
  if (inside <= within + NEAR_A_LIMIT_M) return warning(`Near your limit at ${km(at)} km on ${track}: about ${inside} m to go.`);
  return line(`On ${track}, your nearest limit is about ${inside} m away, at ${km(at)} km.`);
}

function reading({ legs, limits }, coords) {
  if (coords.accuracy > ROUGHEST_FIX_M) return [warning(`The position is only good to ${Math.round(coords.accuracy)} m, which is too rough to use.`)];
  const found = tracksAt(legs, coords);
  if (!found.length) return [warning(`Off the map: no ${limits ? "track of this worksite" : "track"} with coordinates is within ${OFF_THE_MAP_M} m of you.`)];
  const lines = found.map(({ track, m, within, away, doubt }) => {
    const off = away > doubt ? ` You are about ${Math.round(away)} m from this track.` : "";
    return element("p", "", element("strong", "fix", `${track} ${km(m)} km`), ` give or take ${within} m.${off}`);
  });
  const isHeld = ({ track }) => limits.some(([name]) => name === track);
  // Plain text, not a warning: on double track it always shows, and would hide the warnings about limits.
  if (found.length > 1) {
    const others = limits ? found.filter((one) => !isHeld(one)).map(({ track }) => ` ${track} is outside your limits.`) : [];
    lines.push(element("p", "", element("strong", "", `GPS cannot tell ${found.map(({ track }) => track).join(" from ")} here.`), " Check on the ground.", ...others));
  }
  if (limits) return [...(found.some(isHeld) ? found.filter(isHeld) : found).map((one) => againstLimits(one, limits)), ...lines];
  const use = ({ track, m }) =>
    button(`Use ${track} ${km(m)} km`, () => (isOld() ? draw() : document.dispatchEvent(new CustomEvent("pick", { detail: { track, m } }))));
  return [...lines, element("div", "buttons", ...found.map(use))];
}

function say(...lines) {
  const output = panel()?.querySelector("[role=status]");
  const words = lines.map((one) => one.textContent).join();
  if (output && (words !== saying || !output.hasChildNodes())) output.replaceChildren(...lines);
  saying = words;
  if (output) panel().querySelector("[data-locate]").textContent = watch === null ? "Find where I am" : "Stop GPS";
}

const isOld = () => Math.abs(Date.now() - fix.at) > OLD_MS;
const worksite = () => JSON.parse(document.getElementById("gps-worksite")?.textContent ?? "null");

function draw() {
  if (!fix) return;
  if (isOld()) say(warning(`The last position is more than ${OLD_MS / 1000} seconds old, so it is not shown.`));
  else say(...reading(worksite() ?? fix, fix.coords));
}

async function located({ coords, timestamp }) {
  let legs = [];
  if (panel()?.dataset.legs) {
    // Rounded to about 10 km: the server is not told where anyone stands.
    const near = new URLSearchParams({ lat: coords.latitude.toFixed(1), lon: coords.longitude.toFixed(1) });
    try {
      const response = await fetch(`${panel().dataset.legs}?${near}`, { redirect: "error", signal: AbortSignal.timeout(10000) });
      legs = [...(await response.json()).legs];
    } catch {
      return say(warning("The map could not be fetched. Read the kilometre from a post or a signal."));
    }
  } else if (watch === null) return;
  fix = { coords, legs, at: timestamp };
  warnIfFar(fix);
  draw();
}

function stop() {
  if (watch !== null) navigator.geolocation.clearWatch(watch);
  watch = fix = null;
}

function failed(error) {
  const isDenied = error.code === error.PERMISSION_DENIED;
  if (isDenied) stop();
  fix = null;
  say(warning(isDenied ? "Location is denied for this site. Allow it in the browser's settings." : "No position: this device cannot get a fix here."));
}

document.addEventListener("click", ({ target }) => {
  if (!target.closest("[data-locate]")) return;
  const wasWatching = watch !== null;
  stop();
  if (wasWatching) return say();
  // On a worksite, keep watching as the officer walks. On a request, take one fix, so that its buttons stay still.
  if (worksite()) watch = navigator.geolocation.watchPosition(located, failed, OPTIONS);
  else navigator.geolocation.getCurrentPosition(located, failed, OPTIONS);
  say(line("Waiting for a position…"));
});

setInterval(() => {
  draw();
  // A device that stands still may stop reporting.
  if (watch !== null && fix && Date.now() - fix.at > OLD_MS / 2) navigator.geolocation.getCurrentPosition(located, () => {}, OPTIONS);
}, 5000);

// GEN.7: blocking has been put on at one place while the gang stood at another. The server is told the distance alone.
function warnIfFar({ coords }) {
  const form = document.querySelector("input[name=step][value=start_work]")?.form;
  const { held = [], far } = worksite() ?? {};
  if (!form || !held.length || coords.accuracy > GOOD_FIX_M) return;
  const away = Math.floor(Math.min(...held.map((leg) => beside(leg, coords)).map((one) => one.away - one.doubt)));
  if (away <= far || form.elements.away_m) return;
  const input = (type, name, value = "") => Object.assign(element("input"), { type, name, value, id: `ask-${name}` });
  const label = Object.assign(element("label", "", "If that is the right place, say why you are not there"), { htmlFor: "ask-away_reason" });
  const words = warning(`This tablet is at least ${km(away)} km from the track that is protected. Make sure where your workers are.`);
  words.setAttribute("role", "alert");
  form.querySelector("h2").after(words, input("hidden", "away_m", away), element("div", "question", label, input("text", "away_reason")));
}

// Only where location is already allowed: nobody is stopped by a prompt as they start work.
async function lookBeforeStarting() {
  if (!worksite() || !document.querySelector("input[name=step][value=start_work]")) return;
  const permission = await navigator.permissions?.query({ name: "geolocation" }).catch(() => null);
  if (permission?.state === "granted") navigator.geolocation.getCurrentPosition(warnIfFar, () => {}, OPTIONS);
}

function reveal() {
  if (panel() && navigator.geolocation) panel().hidden = false;
  lookBeforeStarting();
  draw();
}
document.addEventListener("live:updated", reveal);
reveal();
