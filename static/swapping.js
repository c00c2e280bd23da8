// Puts a freshly fetched page's parts in place, without wiping what is being typed or moving
// what is about to be pressed.

const CONTROLS = "a[href], button, input:not([type=hidden]), select, summary, [data-key]";
// A control that has just appeared or moved ignores presses for this long: they were meant for what was there before.
const SETTLING_MS = 600;
const POINTING_MS = 5000;
const { body } = document;
const main = document.getElementById("main");
const parts = [...document.querySelectorAll("[data-live]")];
// Compare without the idempotency key and CSRF token, which differ at every fetch.
const essence = (part) => part.innerHTML.replace(/name="(key|csrfmiddlewaretoken)" value="\w*"/g, "");
const served = new Map(parts.map((part) => [part.id, essence(part)]));
let pointed = { at: 0 };
let isPressed = false;

document.addEventListener("pointermove", ({ clientX: x, clientY: y }) => (pointed = { x, y, at: Date.now() }));
document.addEventListener("pointerdown", () => (isPressed = true));
for (const end of ["pointerup", "pointercancel", "blur"]) window.addEventListener(end, () => (isPressed = false));

// Once someone is filling a form in, it stays for as long as its step can be taken.
document.addEventListener("input", ({ target }) => {
  if (target.form?.dataset.step && target.closest("[data-asks]")) {
    const [address, chosen] = [body.dataset.address, target.form.getAttribute("action")].map((one) => new URL(one, location));
    for (const [name, value] of chosen.searchParams) if (!address.searchParams.has(name)) address.searchParams.set(name, value);
    body.dataset.address = address;
  }
});

export async function handsOff() {
  if (!isPressed) return;
  const until = Date.now() + 2000;
  do await new Promise((resume) => setTimeout(resume, 50));
  while (isPressed && Date.now() < until);
}

const keyOf = (control) =>
  `${control.closest("[data-live]")?.id} ${control.dataset.key ?? control.getAttribute("href") ?? `${control.name} ${control.type === "radio" && control.value} ${control.textContent}`}`;
const isInView = ({ top, bottom, height }) => height > 0 && bottom > 0 && top < innerHeight;
const controls = () => [...document.querySelectorAll(CONTROLS)];
const twinOf = (control, key) => (control.isConnected ? control : controls().find((one) => keyOf(one) === key));

function anchorOf(inView) {
  const isPointing = Date.now() - pointed.at < POINTING_MS;
  const under = isPointing && document.elementFromPoint(pointed.x, pointed.y)?.closest(CONTROLS);
  const typing = document.activeElement.matches("input, select") && document.activeElement;
  const isWanted = (control) => control && inView.includes(control) && !control.closest(".top, svg");
  const step = inView.filter((control) => control.closest("#step"));
  // A touch screen has no hover, so in the field assume that any button is about to be pressed.
  const buttons = body.matches(".field") ? inView.filter((control) => control.closest("#others")) : [];
  return [under, typing, ...step, ...buttons].find(isWanted);
}

function holdAt(control, top) {
  const drift = () => control.getBoundingClientRect().top - top;
  if (Math.abs(drift()) < 1) return;
  control.closest(".queue")?.scrollBy(0, drift());
  main.style.paddingTop = main.style.marginBottom = "";
  scrollBy(0, drift());
  // Where the page cannot scroll that far, it is padded until it can.
  if (drift() <= -1) main.style.paddingTop = `${parseFloat(getComputedStyle(main).paddingTop) - drift()}px`;
  else if (drift() >= 1) main.style.marginBottom = `${innerHeight}px`;
  scrollBy(0, drift());
}

export function swap(page) {
  const changed = parts
    .map((part) => [part, page.getElementById(part.id)])
    .filter(([part, fresh]) => fresh && ("asks" in part.dataset ? asksAnew(part, fresh) : served.get(part.id) !== essence(fresh)));
  if (changed.every(([part]) => part.id === "as-at")) return changed.forEach(([part, fresh]) => replace(part, fresh));
  const inView = controls().filter((control) => isInView(control.getBoundingClientRect()));
  const before = new Map(inView.map((control) => [keyOf(control), control.getBoundingClientRect()]));
  const [anchor, focused] = [anchorOf(inView), document.activeElement];
  const [anchorKey, focusKey] = [anchor && keyOf(anchor), keyOf(focused)];
  const [anchorTop, scrolled] = [anchor?.getBoundingClientRect().top, scrollY];
  for (const [part, fresh] of changed) ("asks" in part.dataset ? replaceForm : replace)(part, fresh);
  if (!focused.isConnected) twinOf(focused, focusKey)?.focus({ preventScroll: true });
  const twin = anchor && twinOf(anchor, anchorKey);
  if (twin) holdAt(twin, anchorTop);
  else main.style.paddingTop = "";
  if (scrollY > scrolled && changed.some(([part]) => /^(state|now|standing)$/.test(part.id))) news.hidden = false;
  for (const control of controls()) settle(control, before.get(keyOf(control)));
}

function settle(control, was) {
  const now = control.getBoundingClientRect();
  if (!isInView(now) || control.closest(".strip") || (was && Math.hypot(now.top - was.top, now.left - was.left) < 4)) return;
  const target = control.closest("label") ?? control;
  target.classList.add("settling");
  setTimeout(() => target.classList.remove("settling"), SETTLING_MS);
}

const news = document.querySelector(".news");
window.addEventListener("scroll", () => scrollY === 0 && (news.hidden = true));
news.addEventListener("click", () => (news.hidden = true));

function replace(part, fresh) {
  served.set(part.id, essence(fresh));
  const wasOpen = new Map([...part.querySelectorAll("details")].map(({ id, open }) => [id, open]));
  const scrollers = () => [...part.querySelectorAll(".queue, .scrolls")];
  const scrolls = scrollers().map((one) => [one.scrollLeft, one.scrollTop]);
  part.replaceChildren(...fresh.childNodes);
  part.toggleAttribute("data-keep", "keep" in fresh.dataset);
  for (const details of part.querySelectorAll("details")) details.open = wasOpen.get(details.id) ?? details.open;
  scrollers().forEach((one, at) => scrolls[at] && one.scrollTo(...scrolls[at]));
}

// A half-filled form stays for as long as it asks the same things, and takes the new version.
function asksAnew(part, fresh) {
  if (part.dataset.asks !== fresh.dataset.asks) return true;
  const version = part.querySelector("[name=version]");
  if (version) version.value = fresh.querySelector("[name=version]").value;
  return false;
}

// Typed text is carried into the same step, and every check is asked afresh. If the step has
// gone, the text is left on the page.
function replaceForm(part, fresh) {
  const [old, next] = [part.querySelector("form"), fresh.querySelector("form")];
  const typed = [...part.querySelectorAll("input[type=text], input[type=date]")].filter((input) => input.value && input.name !== "release_code");
  const isSame = old && next && old.dataset.step === next.dataset.step;
  for (const input of isSame ? typed : []) if (next.elements[input.name]) next.elements[input.name].value = input.value;
  part.dataset.asks = fresh.dataset.asks;
  part.replaceChildren(...fresh.childNodes);
  document.getElementById("refusal")?.remove();
  if (!isSame && typed.length && old.dataset.step) {
    const note = Object.assign(document.createElement("p"), { className: "notice", role: "status" });
    note.textContent = `“${old.dataset.title}” is no longer open to you here. You had typed: ${typed.map((input) => input.value).join("; ")}`;
    part.prepend(note);
  }
}
