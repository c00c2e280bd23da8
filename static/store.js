// localStorage for one person on this device. In the demonstration, each /as/NAME/ path is a different person.
export const home = location.pathname.match(/^\/as\/[^/]+\//)?.[0] ?? "/";
export const owner = document.body.dataset.owner;
const prefix = `fourfoot ${home} `;

// Storage can be full or forbidden, and no step may depend on it.
function tried(work, otherwise = null) {
  try {
    return work();
  } catch {
    return otherwise;
  }
}

export const read = (name) => tried(() => JSON.parse(localStorage.getItem(prefix + name)));
export const drop = (name) => tried(() => localStorage.removeItem(prefix + name));
const put = (name, value) => tried(() => localStorage.setItem(prefix + name, JSON.stringify(value)) ?? true, false);

// A tab left open after its person has signed out writes nothing more.
export const write = (name, value) => (!owner || read("owner") === owner) && put(name, value);

export function entries(kind) {
  return tried(() => Object.keys(localStorage), [])
    .filter((key) => key.startsWith(prefix + kind))
    .map((key) => key.slice(prefix.length))
    .map((name) => [name, read(name)]);
}

function clear() {
  for (const [name] of entries("")) drop(name);
  globalThis.caches?.delete(`field ${home}`);
  navigator.serviceWorker?.getRegistration()
    .then((worker) => worker?.pushManager?.getSubscription())
    .then((subscription) => subscription?.unsubscribe())
    .catch(() => {});
}

// Only the server can end the session, so remember the sign-out until it has been told.
export function signOut() {
  clear();
  put("leaving", true);
}

if (owner && read("owner") !== owner && !read("leaving")) {
  if (read("owner")) clear();
  put("owner", owner);
}

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(words, onPress, className = "") {
  const made = element("button", className, words);
  made.type = "button";
  made.addEventListener("click", onPress);
  return made;
}

export function ago(at) {
  const minutes = Math.floor((Date.now() - at) / 60000);
  const count = (n, unit) => `${n} ${unit}${n === 1 ? "" : "s"}`;
  if (minutes < 0) return "at an unknown time (this device's clock has changed)";
  if (minutes < 1) return "less than a minute ago";
  if (minutes < 60) return `${count(minutes, "minute")} ago`;
  if (minutes < 2880) return `${count(Math.floor(minutes / 60), "hour")} ${count(minutes % 60, "minute")} ago`;
  return `${count(Math.floor(minutes / 1440), "day")} ago`;
}

export const isWithin = (at, ms) => at <= Date.now() && Date.now() - at < ms;
