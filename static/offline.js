// The offline page. Shows pocket.js's saved copies as out of date, and returns to the live page once the server answers.
import { ago, element, entries, home, read, signOut } from "./store.js";

const TRY_MS = 3000;
const PATIENCE_MS = 6000;
const here = location.pathname;
const isLeaving = here.endsWith("/sign-out/");
const wanted = isLeaving || here.endsWith("/offline/") ? home : here + location.search;
const ages = new Map();

function age(at) {
  const span = element("span", "", ago(at));
  ages.set(span, at);
  return span;
}

// Makes a copy read-only, and makes sure that it cannot be mistaken for the present state.
function stilled(html) {
  const { body } = new DOMParser().parseFromString(html, "text/html");
  const all = (selector) => body.querySelectorAll(selector);
  for (const part of all("#headline, .headline, form, button, script, .button:not([href^='tel:']), .heading > span, .waiting")) part.remove();
  for (const link of all("a:not([href^='tel:'])")) link.replaceWith(...link.childNodes);
  for (const part of all("[aria-live], [role=alert], [role=status]")) for (const name of ["aria-live", "role"]) part.removeAttribute(name);
  for (const part of all("[id]:not(svg *)")) part.removeAttribute("id");
  return element("div", "kept", ...body.childNodes);
}

function copyOf(path, copy, isOpen) {
  const clock = new Date(copy.at).toLocaleTimeString("en-AU", { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  const then = element("div", "was", element("p", "", `At ${clock} by this device, `, age(copy.at), ", it said:"));
  then.append(element("blockquote", "", `“${copy.said ?? copy.title}”`));
  if (copy.about) then.append(element("p", "", copy.about));
  const advice = path.startsWith("/card/")
    ? "Let no traffic pass on the strength of this copy. Ask the officer by radio or phone."
    : "That may have changed since, and so may everything below. Ask the desk before you rely on it.";
  then.append(element("p", "", element("strong", "", advice)));
  const summary = element("summary", "", `${copy.title}: an old copy, from `, age(copy.at));
  return Object.assign(element("details", "copy", summary, then, stilled(copy.html)), { open: isOpen });
}

function show() {
  const copies = entries("copy ").map(([name, copy]) => [name.slice("copy ".length), copy]);
  copies.sort(([a], [b]) => (b === here) - (a === here) || a.localeCompare(b));
  const notice = (...words) => element("p", "notice", ...words);
  const notices = entries("unanswered ").map(([, order]) =>
    notice(element("strong", "", `No answer to “${order.title}”`), ", sent ", age(order.at), ". Do not treat it as taken. Call the desk (GEN.9)."),
  );
  const taken = read("taken");
  if (taken && copies.length && copies[0][1].at < taken.at) {
    notices.push(notice(element("strong", "", `“${taken.title}” was taken `), age(taken.at), ". The copy below is from before that."));
  }
  document.getElementById("pocket").replaceChildren(...notices, ...copies.map(([path, copy], n) => copyOf(path, copy, n === 0)));
  document.getElementById("left").hidden = !read("leaving");
  document.getElementById("leave").hidden = !read("owner");
}

async function tryAgain() {
  const response = await fetch(wanted, { redirect: "manual", signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => null);
  if (response && response.status < 500) location.replace(wanted);
  else setTimeout(tryAgain, TRY_MS);
}

document.querySelector("#leave button").addEventListener("click", () => {
  signOut();
  show();
});
if (isLeaving) signOut();
show();
// Another tab may sign out.
window.addEventListener("storage", ({ newValue }) => newValue === null && show());
setInterval(() => ages.forEach((at, span) => (span.textContent = ago(at))), 5000);
// Someone who opened /offline/ itself means to read it, so do not leave the page.
if (!here.endsWith("/offline/")) setTimeout(tryAgain, TRY_MS);
