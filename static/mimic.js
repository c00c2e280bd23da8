// Pan and zoom. The server draws each view, so this only chooses the kilometres and asks again.

const { body } = document;
const WHERE = ["line", "from_m", "to_m", "find"];
const KEYS = { ArrowLeft: "left", ArrowRight: "right", "+": "in", "=": "in", "-": "out", 0: "all" };
const holder = document.getElementById("mimic");
const fingers = new Map();
let gesture = null;
let wheelTimer;
let wasDragged = false;

function show(view) {
  const moved = (from) => {
    const address = new URL(from, location);
    for (const name of WHERE) view.has(name) ? address.searchParams.set(name, view.get(name)) : address.searchParams.delete(name);
    return address;
  };
  body.dataset.address = moved(body.dataset.address);
  history.replaceState(null, "", moved(location.href));
  for (const form of document.querySelectorAll("#step form")) form.action = moved(form.getAttribute("action"));
  document.dispatchEvent(new Event("live:refresh"));
}

const unitsOf = (svg) => svg.viewBox.baseVal.width / svg.getBoundingClientRect().width;
const xOf = (svg, event) => (event.clientX - svg.getBoundingClientRect().left) * unitsOf(svg);

function metreAt(svg, x) {
  const [from, to, edge] = ["from", "to", "edge"].map((name) => Number(svg.dataset[name]));
  return from + ((x - edge) * (to - from)) / (svg.viewBox.baseVal.width - 2 * edge);
}

// While it is being moved, x is drawn at x * scale + shift.
function preview(svg, scale, shift) {
  gesture = { svg, scale, shift };
  svg.firstElementChild.setAttribute("transform", `matrix(${scale} 0 0 1 ${shift} 0)`);
}

function finish() {
  if (!gesture) return;
  const { svg, scale, shift } = gesture;
  const edge = Number(svg.dataset.edge);
  const [from_m, to_m] = [edge, svg.viewBox.baseVal.width - edge].map((x) => Math.round(metreAt(svg, (x - shift) / scale)));
  gesture = null;
  // At the end of the line the same drawing comes back, and is not replaced.
  document.addEventListener("live:updated", () => svg.firstElementChild.removeAttribute("transform"), { once: true });
  show(new URLSearchParams({ line: svg.dataset.line, from_m, to_m }));
}

function zoom(svg, x, times) {
  const { scale, shift } = gesture ?? { scale: 1, shift: 0 };
  preview(svg, scale * times, x - (x - shift) * times);
}

function pick(svg, event) {
  const m = metreAt(svg, xOf(svg, event));
  const away = (track) => Math.abs(track.getBoundingClientRect().y + track.getBoundingClientRect().height / 2 - event.clientY);
  const tracks = [...svg.querySelectorAll("[data-track]")].filter(({ dataset }) => dataset.from <= m && m <= dataset.to);
  const [track] = tracks.filter((one) => away(one) < 30).sort((a, b) => away(a) - away(b));
  if (track) document.dispatchEvent(new CustomEvent("pick", { detail: { track: track.dataset.track, m: Math.round(m / 10) * 10 } }));
}

document.addEventListener("click", (event) => {
  const { target } = event;
  const [view, svg, named] = ["[data-view]", "svg[data-line]", "[data-pick]"].map((one) => target.closest(one));
  if (view || (svg && wasDragged)) event.preventDefault();
  if (view) show(new URL(view.href).searchParams);
  else if (named) document.dispatchEvent(new CustomEvent("pick", { detail: { track: named.dataset.pick, m: Number(named.dataset.m) } }));
  else if (wasDragged || target.closest("a")) return;
  else if (svg && target.closest("[data-picking]")) pick(svg, event);
  else if (target.closest("[data-opens]")) location.assign(target.closest("[data-opens]").dataset.opens);
});

if (holder) {
  const fit = () => (body.dataset.width = holder.clientWidth);
  fit();
  new ResizeObserver(() => {
    if (Math.abs(holder.clientWidth - body.dataset.width) < 20) return;
    fit();
    document.dispatchEvent(new Event("live:refresh"));
  }).observe(holder);

  document.querySelector("form.find").addEventListener("submit", (event) => {
    event.preventDefault();
    show(new URLSearchParams({ find: event.target.elements.find.value }));
  });
  holder.addEventListener("keydown", (event) => {
    const link = event.target.closest(".strip")?.querySelector(`[data-view="${KEYS[event.key]}"]`);
    if (!link || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    link.click();
  });
  holder.addEventListener("wheel", (event) => {
    const svg = event.target.closest("svg");
    if (!svg || !(event.ctrlKey || event.target.closest(".strip:focus"))) return;
    event.preventDefault();
    zoom(svg, xOf(svg, event), 2 ** -Math.max(-0.5, Math.min(0.5, event.deltaY / 200)));
    clearTimeout(wheelTimer);
    wheelTimer = setTimeout(finish, 200);
  }, { passive: false });
  holder.addEventListener("dragstart", (event) => event.preventDefault());
  holder.addEventListener("pointerdown", (event) => {
    const svg = event.target.closest("svg");
    wasDragged = false;
    if (svg) fingers.set(event.pointerId, { svg, x: xOf(svg, event) });
  });
  window.addEventListener("pointermove", (event) => {
    const finger = fingers.get(event.pointerId);
    if (!finger?.svg.isConnected) return;
    const { svg } = finger;
    const x = xOf(svg, event);
    if (!gesture && Math.abs(x - finger.x) < 8) return;
    const other = [...fingers.values()].find((one) => one !== finger);
    if (other) zoom(svg, other.x, Math.max(Math.abs(x - other.x), 20) / Math.max(Math.abs(finger.x - other.x), 20));
    else preview(svg, gesture?.scale ?? 1, (gesture?.shift ?? 0) + x - finger.x);
    finger.x = x;
    wasDragged = true;
  });
  for (const end of ["pointerup", "pointercancel"]) {
    window.addEventListener(end, (event) => {
      if (fingers.delete(event.pointerId) && !fingers.size) finish();
      setTimeout(() => (wasDragged = false));
    });
  }
}
