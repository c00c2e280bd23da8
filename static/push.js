// Offers notifications of the steps that wait on this person, where the browser has them.
import { drop, home, isWithin, owner, read, write } from "./store.js";

const RENEW_MS = 3600000;
const toggle = document.getElementById("push");

function say(isOn, why = "") {
  toggle.textContent = `${why}${isOn ? "Stop notifications" : "Notify me when a step waits"}`;
  toggle.hidden = false;
}

async function tell(subscription) {
  const { endpoint, keys } = subscription.toJSON();
  const token = toggle.dataset.csrf ?? document.querySelector("[name=csrfmiddlewaretoken]")?.value;
  const body = new URLSearchParams({ endpoint, ...keys, csrfmiddlewaretoken: token });
  const response = await fetch(`${home}devices/`, { method: "POST", body, redirect: "error" });
  if (!response.ok) throw new Error(response.statusText);
  write("push", Date.now());
}

async function subscribe(pushManager) {
  if ((await Notification.requestPermission()) !== "granted") return say(false, "Blocked in this browser's settings. ");
  const { key } = await (await fetch(`${home}devices/`, { redirect: "error" })).json();
  await tell(await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: key }));
  say(true);
}

async function unsubscribe(pushManager) {
  // The push service then tells the server that the device has gone.
  await (await pushManager.getSubscription())?.unsubscribe();
  drop("push");
  say(false);
}

async function offer() {
  const { pushManager } = await navigator.serviceWorker.ready;
  const subscription = await pushManager.getSubscription();
  if (!subscription) drop("push");
  else if (read("push") && !isWithin(read("push"), RENEW_MS)) tell(subscription).catch(() => {});
  say(read("push"));
  toggle.addEventListener("click", () =>
    (read("push") ? unsubscribe : subscribe)(pushManager).catch(() => say(read("push"), "That did not work. ")),
  );
}

if (toggle && owner && navigator.serviceWorker && window.PushManager && window.Notification) offer().catch(() => {});
