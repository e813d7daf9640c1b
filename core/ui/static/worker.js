// Keeps the offline page, and shows it in place of any page that the network does not bring.
const CACHE = "fanal", SHELL = "/offline/";
// For these the offline page can do the same job, so a network that barely works is not waited for.
const HURRIED = /^\/(offline\/|(assets|orders)\/\d+\/|sites\/\d+\/(today\/|(failures|readings)\/new\/)?)?$/;
const PATIENCE = 6000;

const keepShell = async () => {
  const response = await fetch(SHELL, { cache: "no-store" });
  if (!response.ok || response.redirected) throw new Error("The offline page did not come");
  const cache = await caches.open(CACHE);
  const files = new Set((await response.clone().text()).match(/\/static\/[^"]+/g));
  // Its files first, so that a cut in between leaves the former page whole.
  await cache.addAll([...files]);
  await cache.put(SHELL, response);
  for (const { url } of await cache.keys()) {
    const path = url.slice(location.origin.length);
    if (path !== SHELL && !files.has(path)) await cache.delete(url);
  }
};

const pageOrShell = async (request) => {
  const shell = await caches.match(SHELL, { ignoreVary: true });
  const page = fetch(request);
  if (!shell) return page;
  const answer = page.then((response) => ([502, 503, 504].includes(response.status) && !response.headers.has("Content-Language") ? shell : response), () => shell);
  if (!HURRIED.test(new URL(request.url).pathname)) return answer;
  return Promise.race([answer, new Promise((resolve) => setTimeout(resolve, PATIENCE, shell))]);
};

addEventListener("install", (event) => event.waitUntil(keepShell().then(() => skipWaiting())));
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("message", (event) => event.waitUntil(keepShell().catch(() => {})));
addEventListener("sync", (event) => event.waitUntil(outbox.sendAll().then((complete) => complete || Promise.reject())));

addEventListener("fetch", (event) => {
  const { request } = event, { pathname } = new URL(request.url);
  if (request.method !== "GET") return;
  if (request.mode === "navigate" && pathname.endsWith("/") && !pathname.startsWith("/api/")) {
    event.respondWith(pageOrShell(request));
  } else if (pathname.startsWith("/static/")) {
    event.respondWith(caches.match(request, { ignoreVary: true }).then((kept) => kept ?? fetch(request)));
  }
});
