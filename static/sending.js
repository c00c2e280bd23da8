// Sends a step, and never shows it as taken until the server has said so. An unanswered step is retried
// only when the person presses, and with the same idempotency key, so it is recorded once.
import { STEP_MS, dropDraft } from "./drafts.js";
import { ago, button, drop, element, entries, home, isWithin, owner, write } from "./store.js";

const PATIENCE_MS = 10000;
const ASK_MS = 3000;
// A card has no account, so it cannot ask what became of an emergency. Sending that twice does no harm.
const isCard = location.pathname.includes("/card/");
const INSTEAD = document.body.classList.contains("field")
  ? "Call the desk by radio or phone: they can record it for you (GEN.9)."
  : "Use the radio or the phone, and do not act as if it were taken.";

// The requests whose status is on the screen, by step.
const shown = new Map();

const formOf = (order) => [...document.querySelectorAll("form[data-step]")].find((form) => form.dataset.step === order.step);
const valueIn = (order, name) => order.fields.find(([field]) => field === name)?.[1];
const newKey = () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
const link = (words, href) => Object.assign(element("a", "button", words), { href });

function remember(order) {
  // A release code is never stored, so a request with one cannot be retried after a reload.
  const fields = valueIn(order, "release_code") ? null : order.fields;
  write(`unanswered ${order.step}`, { ...order, fields });
}

function forget(order) {
  drop(`unanswered ${order.step}`);
  shown.get(order.step)?.box.remove();
  shown.delete(order.step);
}

function noteTaken(order) {
  dropDraft(order.step);
  write("taken", { title: order.title, at: order.at });
}

function fieldsToSend(order) {
  // Use the page's CSRF token, since signing in again changes it.
  const token = document.querySelector("[name=csrfmiddlewaretoken]")?.value;
  return order.fields.map(([name, value]) => [name, (name === "csrfmiddlewaretoken" && token) || value]);
}

function setBusy(order, isBusy) {
  document.body.toggleAttribute("data-sending", isBusy);
  formOf(order)?.setAttribute("aria-busy", isBusy);
}

async function send(order) {
  if ("sending" in document.body.dataset) return;
  setBusy(order, true);
  remember(order);
  show(order, "sending");
  const response = await fetch(order.address, {
    method: "POST",
    body: new URLSearchParams(fieldsToSend(order)),
    headers: { "Fourfoot-Sending": "1" },
    redirect: "error",
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => null);
  const next = response?.status === 204 && response.headers.get("Location");
  const isSignedOut = next && new URL(next, location).pathname.endsWith("/sign-in/");
  if (next && !isSignedOut) {
    drop(`unanswered ${order.step}`);
    noteTaken(order);
    location.assign(next);
  } else if (response?.status >= 400 && response.status < 500) {
    drop(`unanswered ${order.step}`);
    showRefusal(order);
  } else {
    setBusy(order, false);
    show(order, isSignedOut ? "signed out" : "unknown").focus();
  }
}

// Posts again as a plain form. The same idempotency key gets the same refusal, now as a page.
function showRefusal(order) {
  const inputs = fieldsToSend(order).map(([name, value]) => Object.assign(element("input"), { type: "hidden", name, value }));
  const form = element("form", "", ...inputs);
  form.setAttribute("method", "post");
  form.setAttribute("action", order.address);
  document.body.append(form);
  form.submit();
}

function wordsFor(order, fate, answer) {
  const sent = `“${order.title}”, sent ${ago(order.at)},`;
  return {
    sending: ["Sending: not taken yet", ""],
    unknown: ["No answer: do not treat this as taken", `${sent} may or may not have arrived. ${INSTEAD}`],
    missing: ["Not taken: it has not arrived", `${sent} has not reached the server. ${INSTEAD}`],
    "signed out": ["You are signed out: do not treat this as taken", `${sent} needs you to sign in again. ${INSTEAD}`],
    refused: ["It arrived, and was refused", `${sent} was not taken. ${answer?.refusal}`],
    arrived: ["It arrived, and is recorded once", `${sent} was taken. There is no need to send it again.`],
  }[fate];
}

function choicesFor(order, fate, answer, canResend) {
  if (fate === "sending") return [];
  const dismiss = button("Dismiss", () => forget(order));
  if (fate === "signed out") return [link("Sign in", `/sign-in/?next=${encodeURIComponent(location.pathname)}`), dismiss];
  if (answer) return answer.address ? [link("See how it stands", answer.address), dismiss] : [dismiss];
  return canResend ? [button("Send again", () => send(order), "primary"), dismiss] : [dismiss];
}

function show(order, fate, answer = null) {
  const before = shown.get(order.step);
  const box = before?.box ?? element("div", "", element("h2"), element("p"), element("div", "buttons"));
  const [heading, text, buttons] = box.children;
  // An old request is not resent: its checks were answered for conditions that may have changed.
  const canResend = Boolean(order.fields) && isWithin(order.at, STEP_MS);
  // Rebuild the buttons only when their meaning changes: a finger may be on one.
  const offers = `${order.at} ${["unknown", "missing"].includes(fate) ? canResend : fate}`;
  if (offers !== before?.offers) buttons.replaceChildren(...choicesFor(order, fate, answer, canResend));
  const [title, words] = wordsFor(order, fate, answer);
  if (heading.textContent !== title) heading.textContent = title;
  if (text.textContent !== words) text.textContent = words;
  box.className = `fate ${fate.replace(" ", "-")}`;
  box.tabIndex = -1;
  box.setAttribute("role", "status");
  shown.set(order.step, { order, fate, box, offers });
  place(shown.get(order.step));
  return box;
}

const isOpen = (fate) => ["unknown", "missing", "signed out"].includes(fate);

function place({ order, fate, box }) {
  const form = formOf(order);
  // Reuse the idempotency key, so that filling the form in again cannot take the step twice.
  if (form && isOpen(fate)) form.elements.key.value = order.key;
  if (box.isConnected) return;
  (form ?? document.getElementById("sending"))?.append(box);
  box.closest("details")?.setAttribute("open", "");
}

async function ask({ order, fate }) {
  const answer = await fetch(`${home}answers/${order.key}/`, { redirect: "error", signal: AbortSignal.timeout(PATIENCE_MS) })
    .then((response) => (response.ok ? response.json() : null))
    .catch(() => null);
  const now = shown.get(order.step);
  if (now?.order !== order || !isOpen(now.fate)) return;
  if (!answer?.has_arrived) return void show(order, answer ? "missing" : fate === "signed out" ? fate : "unknown");
  drop(`unanswered ${order.step}`);
  if (!answer.refusal) noteTaken(order);
  const form = formOf(order);
  // The key is used, so make a new one. An accepted request for track keeps it, so that a second press books nothing.
  if (form && (answer.refusal || form.elements.version)) {
    if (!answer.refusal) form.reset();
    form.elements.key.value = newKey();
    form.elements.device_time.value = "";
  }
  show(order, answer.refusal ? "refused" : "arrived", answer);
}

async function keepAsking() {
  await Promise.all([...shown.values()].filter(({ fate }) => isOpen(fate)).map(ask));
  setTimeout(keepAsking, ASK_MS);
}

// On the window, so that it runs after the document's listeners have stamped or stopped the form.
window.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(owner || isCard) || !form.dataset.step || event.defaultPrevented) return;
  event.preventDefault();
  send({
    step: form.dataset.step,
    title: form.dataset.title,
    address: new URL(form.getAttribute("action") ?? "", location).href,
    key: form.elements.key.value,
    fields: [...new FormData(form, event.submitter)],
    at: Date.now(),
  });
});

document.addEventListener("live:updated", () => shown.forEach(place));
// A page that comes back from the browser's history would still say "Sending".
window.addEventListener("pageshow", ({ persisted }) => persisted && "sending" in document.body.dataset && location.reload());

if (owner || isCard) {
  for (const [, order] of entries("unanswered ")) show(order, "unknown");
  if (owner) keepAsking();
}
