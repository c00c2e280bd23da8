// The time slider. The server draws each moment, so this only chooses one and asks again.

const { body } = document;
const slider = document.getElementById("slider");
const form = document.getElementById("go-to");
const clock = new Intl.DateTimeFormat("en-AU", { timeZone: slider.dataset.zone, timeStyle: "medium", hourCycle: "h23" });
const moment = () => new Date(slider.value * 1000);

function label() {
  slider.nextElementSibling.value = clock.format(moment());
  slider.setAttribute("aria-valuetext", clock.format(moment()));
}

function show() {
  const moved = (from) => {
    const address = new URL(from, location);
    for (const name of ["when", "when_date", "when_which"]) address.searchParams.delete(name);
    address.searchParams.set("at", moment().toISOString());
    return address;
  };
  label();
  form.elements.when.value = clock.format(moment()).slice(0, 5);
  body.dataset.address = moved(body.dataset.address);
  history.replaceState(null, "", moved(location.href));
  document.dispatchEvent(new Event("live:refresh"));
}

slider.parentElement.hidden = false;
label();
slider.addEventListener("input", show);
// Arrow keys move a minute at a time, and not the slider's one second.
slider.addEventListener("keydown", (event) => {
  const way = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
  if (!way) return;
  event.preventDefault();
  slider.value = Number(slider.value) + 60 * way;
  show();
});
