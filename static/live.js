// Keeps a page current, and says loudly when it cannot. The stream only says "something changed";
// the page is then fetched again, and each [data-live] part that differs is replaced.
"use strict";

(() => {
  const STALE_MS = 10000;
  const POLL_MS = 4000;
  // Some things change with the clock alone, such as an assurance going stale.
  const REFETCH_MS = 30000;

  const parts = [...document.querySelectorAll("[data-live]")];
  const served = new Map(parts.map((part) => [part.id, part.innerHTML]));
  let streamAddress = document.body.dataset.stream;
  let stream = null;
  let currentAt = Date.now();
  let fetchedAt = Date.now();
  let triedAt = 0;
  // A heartbeat proves the page current only if every change announced so far has been fetched.
  let announced = 0;
  let fetched = 0;
  let isFetching = false;

  function listen() {
    stream?.close();
    stream = new EventSource(streamAddress);
    stream.addEventListener("changed", () => {
      announced += 1;
      refetch();
    });
    stream.addEventListener("alive", () => {
      if (fetched === announced) currentAt = Date.now();
    });
  }

  async function refetch() {
    if (isFetching) return;
    isFetching = true;
    const covers = announced;
    const startedAt = (triedAt = Date.now());
    try {
      // A redirect would be to the sign-in page.
      const options = { redirect: "error", signal: AbortSignal.timeout(STALE_MS) };
      const response = await fetch(document.body.dataset.address, options);
      if (!response.ok) throw new Error(response.statusText);
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      for (const part of parts) update(part, page.getElementById(part.id));
      streamAddress = page.body.dataset.stream;
      fetched = covers;
      currentAt = fetchedAt = startedAt;
    } catch {
      // Something may have changed unseen, so heartbeats stop counting until a fetch works.
      announced += 1;
      return;
    } finally {
      isFetching = false;
      showAge();
    }
    if (stream?.readyState === EventSource.CLOSED && !document.hidden) listen();
    if (fetched !== announced) refetch();
  }

  function update(part, fresh) {
    if ("asks" in part.dataset) return updateForm(part, fresh);
    if (served.get(part.id) === fresh.innerHTML) return;
    served.set(part.id, fresh.innerHTML);
    const wasOpen = new Map([...part.querySelectorAll("details")].map(({ id, open }) => [id, open]));
    const focused = part.contains(document.activeElement) && document.activeElement.href;
    part.replaceChildren(...fresh.childNodes);
    for (const details of part.querySelectorAll("details")) details.open = wasOpen.get(details.id) ?? details.open;
    if (focused) [...part.querySelectorAll("a")].find((link) => link.href === focused)?.focus();
  }

  // A half-filled form stays for as long as it asks the same things. If it does not, typed text
  // is carried into the same step, and every check is asked afresh.
  function updateForm(part, fresh) {
    const [old, next] = [part.querySelector("form"), fresh.querySelector("form")];
    if (part.dataset.asks === fresh.dataset.asks) {
      if (old) old.elements.version.value = next.elements.version.value;
      return;
    }
    if (old && next && old.action === new URL(next.getAttribute("action"), location).href) {
      for (const input of old.querySelectorAll("input[type=text]")) {
        if (next.elements[input.name]) next.elements[input.name].value = input.value;
      }
    }
    part.dataset.asks = fresh.dataset.asks;
    part.replaceChildren(...fresh.childNodes);
    document.getElementById("refusal")?.remove();
  }

  function showAge() {
    const age = Date.now() - currentAt;
    const isStale = age > STALE_MS;
    const seconds = Math.round(age / 1000);
    const words = seconds < 120 ? `${seconds} seconds` : `${Math.round(seconds / 60)} minutes`;
    document.getElementById("age").textContent = words;
    document.getElementById("stale").hidden = !isStale;
    document.body.classList.toggle("is-stale", isStale);
  }

  setInterval(() => {
    showAge();
    const now = Date.now();
    const isBehind = now - currentAt > POLL_MS || now - fetchedAt > REFETCH_MS;
    if (isBehind && now - triedAt > POLL_MS / 2) refetch();
  }, 500);

  // A browser allows few connections to one host, so a hidden tab gives its stream up and polls.
  document.addEventListener("visibilitychange", () => {
    showAge();
    if (document.hidden) stream?.close();
    else listen();
  });
  window.addEventListener("pagehide", () => stream?.close());
  if (!document.hidden) listen();
})();
