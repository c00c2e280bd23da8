// Keeps each "time left" counting, by the server's clock: a tablet's own may be wrong.

let aheadMs = 0;

export function setServerTime(written) {
  aheadMs = Date.parse(written) - Date.now();
}

setServerTime(document.body.dataset.now);
setInterval(() => {
  for (const place of document.querySelectorAll("[data-ends]")) {
    const ms = Date.parse(place.dataset.ends) - Date.now() - aheadMs;
    const minutes = Math.floor(Math.abs(ms) / 60000);
    const length = minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")} min`;
    const words = `${length} ${ms > 0 ? "left" : "over"}`;
    if (place.textContent !== words) place.textContent = words;
  }
}, 5000);

setInterval(() => {
  for (const place of document.querySelectorAll("[data-since]")) {
    const seconds = Math.max(Math.floor((Date.now() + aheadMs - Date.parse(place.dataset.since)) / 1000), 0);
    place.textContent = seconds < 120 ? `${seconds} s ago` : `${Math.floor(seconds / 60)} min ago`;
  }
}, 1000);
