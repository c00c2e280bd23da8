// With no connection, a page is answered with what to do instead. No other page is ever kept:
// an old one would pass for current.
"use strict";

const OFFLINE = "/offline/";
const KEPT = [OFFLINE, "/static/fourfoot.css"];

self.addEventListener("install", (event) => {
  const requests = KEPT.map((address) => new Request(address, { credentials: "omit" }));
  event.waitUntil(caches.open("offline").then((cache) => cache.addAll(requests)));
  self.skipWaiting();
});

self.addEventListener("activate", (event) => event.waitUntil(clients.claim()));

self.addEventListener("fetch", (event) => {
  const { mode, url } = event.request;
  const path = mode === "navigate" ? OFFLINE : new URL(url).pathname;
  if (!KEPT.includes(path)) return;
  event.respondWith(fetch(event.request).catch(() => caches.match(path, { ignoreVary: true })));
});
