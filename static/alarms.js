// Plays the alarm tone while any [data-sounds] element is on the page. At a desk, only acknowledging
// the alarm stops it. In the field the tone can be silenced, and the alarm stays on the screen.

const title = document.title;
const silenced = new Set(JSON.parse(sessionStorage.silenced ?? "[]"));
let audio;
let soundedAt = 0;

function sound() {
  const standing = [...document.querySelectorAll("[data-sounds]")];
  // An alarm that clears and then returns sounds again, even if it was silenced.
  for (const key of silenced) if (!standing.some((one) => one.dataset.sounds === key)) silenced.delete(key);
  sessionStorage.silenced = JSON.stringify([...silenced]);
  const isSounding = standing.some((one) => !silenced.has(one.dataset.sounds));
  document.title = isSounding ? `ALARM: ${title}` : title;
  if (isSounding) (audio ??= new AudioContext()).resume();
  // A browser makes no sound until its page has been touched.
  document.getElementById("muted").hidden = !isSounding || navigator.userActivation?.hasBeenActive || audio.state === "running";
  if (!isSounding || audio.state !== "running" || Date.now() - soundedAt < 1900) return;
  soundedAt = Date.now();
  [880, 660, 880].forEach((frequency, turn) => {
    const tone = new OscillatorNode(audio, { frequency, type: "square" });
    tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
    tone.start(audio.currentTime + turn / 4);
    tone.stop(audio.currentTime + turn / 4 + 0.2);
  });
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([200, 50, 200]);
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-silence]")) silenced.add(target.closest("[data-sounds]").dataset.sounds);
  sound();
});
for (const name of ["keyup", "live:updated", "live:current"]) document.addEventListener(name, sound);
setInterval(sound, 500);
