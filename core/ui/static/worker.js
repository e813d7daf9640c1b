// Keeps the offline page and the scan page, and shows them in place of what the network does not bring.
const CACHE = "fanal";
const SHELL = "/offline/";
const SCANNER = "/scan/";
// For these a kept page can do the same job, so it is offered while a network that barely works is waited for.
const HURRIED =
  /^\/((offline|scan)\/|(assets|orders)\/\d+\/|sites\/\d+\/(today\/|(failures|readings)\/new\/)?)?$/;
const PATIENCE = 6000;
// How long a page that came late is held for the reload that is to show it.
const HANDOVER = 5000;
// By address, the pages that the offline page is standing in for.
const latePages = new Map();

const keepPage = async (cache, path) => {
  const response = await fetch(path, { cache: "no-store" });
  if (!response.ok || response.redirected) throw new Error(`${path} did not come`);
  const files = new Set((await response.clone().text()).match(/\/static\/[^"]+/g));
  // Its files first, so that a cut in between leaves the former page whole.
  await cache.addAll([...files]);
  await cache.put(path, response);
  return [path, ...files];
};

const keepPages = async () => {
  const cache = await caches.open(CACHE);
  const shell = await keepPage(cache, SHELL);
  // Working offline must not depend on the scanner's decoder having come too.
  const scanner = await keepPage(cache, SCANNER).catch(() => null);
  if (!scanner) return;
  const needed = new Set([...shell, ...scanner]);
  for (const { url } of await cache.keys()) {
    if (!needed.has(url.slice(location.origin.length))) await cache.delete(url);
  }
};

const kept = (request) => caches.match(request, { ignoreVary: true });

// Null if the server was not reached. Fanal's own error pages name their language, and a proxy's do not.
const fromServer = async (request) => {
  const response = await fetch(request).catch(() => null);
  const isProxyError =
    [502, 503, 504].includes(response?.status) && !response.headers.has("Content-Language");
  return isProxyError ? null : response;
};

const keyOf = (address) => address.split("#")[0];

const awaitLatePage = async (address, coming) => {
  const late = { state: "waiting" };
  latePages.set(keyOf(address), late);
  late.response = await coming;
  late.state = late.response ? "arrived" : "failed";
};

const tellOfLatePage = ({ data, source }) => {
  const late = latePages.get(keyOf(data.latePage));
  if (late?.state === "arrived" && data.willShow) late.heldUntil = Date.now() + HANDOVER;
  source.postMessage({ lateState: late?.state ?? "failed" });
};

// Only for the reload that was announced: later, it would be out of date, or someone else's.
const takeLatePage = (address) => {
  const late = latePages.get(keyOf(address));
  latePages.delete(keyOf(address));
  return late?.heldUntil > Date.now() ? late.response : null;
};

const pageOrStandIn = async (event) => {
  const { request } = event;
  const { pathname } = new URL(request.url);
  const held = takeLatePage(request.url);
  if (held) return held;
  const itself = await kept(pathname);
  const standIn = itself ?? (await kept(SHELL));
  if (!standIn) return fetch(request);
  const coming = fromServer(request);
  if (!HURRIED.test(pathname)) return (await coming) ?? standIn;
  const first = await Promise.race([coming, new Promise((resolve) => setTimeout(resolve, PATIENCE, "late"))]);
  if (first !== "late") return first ?? standIn;
  if (!itself) event.waitUntil(awaitLatePage(request.url, coming));
  return standIn;
};

addEventListener("install", (event) => event.waitUntil(keepPages().then(() => skipWaiting())));
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

addEventListener("message", (event) => {
  if (event.data.latePage) tellOfLatePage(event);
  else event.waitUntil(keepPages().catch(() => {}));
});

addEventListener("sync", (event) => {
  event.waitUntil(outbox.sendAll().then((complete) => complete || Promise.reject()));
});

addEventListener("fetch", (event) => {
  const { request } = event;
  const { pathname } = new URL(request.url);
  if (request.method !== "GET") return;
  if (request.mode === "navigate" && pathname.endsWith("/") && !pathname.startsWith("/api/")) {
    event.respondWith(pageOrStandIn(event));
  } else if (pathname.startsWith("/static/")) {
    event.respondWith(kept(request).then((file) => file ?? fetch(request)));
  }
});
