// The service worker. With no coverage, it answers any page with the offline page, which shows saved
// copies as out of date. No live page is ever cached: an old one would pass for current.
"use strict";

const OFFLINE = "/offline/";
const FILES = ["fourfoot.css", "field.css", "offline.js", "store.js", "icon.svg"].map((name) => `/static/${name}`);
const PATIENCE_MS = 8000;
const RENEW_MS = 3600000;
// Pages that were given the offline page. Their files must not wait on the network either.
const stranded = new Set();

const kept = (path) => caches.match(path, { cacheName: "offline", ignoreVary: true });

async function stock() {
  const requests = [OFFLINE, ...FILES].map((path) => new Request(path, { credentials: "omit", cache: "no-cache" }));
  await (await caches.open("offline")).addAll(requests);
}

async function restock() {
  const at = Date.parse((await kept(OFFLINE))?.headers.get("Date"));
  if (!(Math.abs(Date.now() - at) < RENEW_MS)) await stock().catch(() => {});
}

// pocket.js marks the field's pages. An import or a long record may take as long as it needs.
async function giveUpOn(request) {
  const isField = request.method === "GET" && (await caches.match(new URL(request.url).pathname));
  return new Promise((resolve) => isField && setTimeout(resolve, PATIENCE_MS, null));
}

async function navigate(event) {
  const response = await Promise.race([fetch(event.request), giveUpOn(event.request)]).catch(() => null);
  if (response && ![502, 503, 504].includes(response.status)) {
    event.waitUntil(restock());
    return response;
  }
  stranded.add(event.resultingClientId);
  return (await kept(OFFLINE)) ?? response ?? Response.error();
}

async function file(event, path) {
  if (stranded.has(event.clientId)) return (await kept(path)) ?? fetch(event.request);
  const response = await fetch(event.request).catch(() => null);
  return response?.ok ? response : ((await kept(path)) ?? response ?? Response.error());
}

self.addEventListener("install", (event) => event.waitUntil(stock().then(() => self.skipWaiting())));
self.addEventListener("activate", (event) => event.waitUntil(clients.claim()));

self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  if (event.request.mode === "navigate") event.respondWith(navigate(event));
  else if (origin === location.origin && FILES.includes(pathname)) event.respondWith(file(event, pathname));
});

self.addEventListener("push", (event) => {
  const { title, body, address } = event.data.json();
  const options = { body, data: address, tag: address, renotify: true, icon: "/static/icon-192.png" };
  event.waitUntil(self.registration.showNotification(title, options));
});

async function bringUp(address) {
  const url = new URL(address, location.origin);
  if (url.origin !== location.origin) return;
  // Another page may hold a half-filled form, so none is taken over.
  const there = (await clients.matchAll({ type: "window" })).find((client) => client.url === url.href);
  await (there ? there.focus() : clients.openWindow(url.href));
}

self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(bringUp(event.notification.data));
});
