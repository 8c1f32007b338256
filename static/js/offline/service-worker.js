// With no connection, answers each address with a page of the kit: see reliability/views/offline.py.
// Pages that come from the server are passed on, and never kept.
const PAGES = "depotcast-pages";
const ASSETS = "depotcast-assets-";
const KIT = "/kit";
const LOGGED_OUT = "/logged-out";
const KIT_MS = 60000;
const KIT_FRESH_MS = 10 * 60000;
// A large depot's kit is real work for the server, so not every look at the list renews it.
const LARGE_KIT_JOBS = 300;
const LARGE_KIT_FRESH_MS = 2 * 60000;
const PATIENCE_MS = 2500;
const HASTE_MS = 800;
const LONGEST_WITH_COPY_MS = 15000;
const COPIES = [
  [/^\/(today\/)?$/, "today"],
  [/^\/visits\/\d+\/complete\/$/, "visit"],
  [/^\/out-of-service\/$/, "out-of-service"],
  [/^\/events\/add\/$/, "event"],
  [/^\/inspections\/add\/$/, "inspection"],
  [/^\/odometer-readings\/add\/$/, "reading"],
];
let isLineDown = false;
let lastRefresh = Promise.resolve();
let queuedRefresh;

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const asPage = (html) => new Response(html, { headers: { "Content-Type": "text/html; charset=utf-8" } });
const keptKit = () => caches.match(KIT, { cacheName: PAGES });
// The site's own 503 says when to try again, and has a page that gives the cause.
const isFromProxy = ({ status, headers }) => [502, 503, 504].includes(status) && !headers.has("Retry-After");

function fetchWithin(ms, address, options) {
  const control = new AbortController();
  setTimeout(() => control.abort(), ms);
  return fetch(address, { cache: "no-store", redirect: "manual", ...options, signal: control.signal });
}

// A slow page is no dead line: it may take its time while the site answers something else.
async function untilLineDies(isOver) {
  const patience = isLineDown ? HASTE_MS : PATIENCE_MS;
  for (await pause(patience); !isOver(); await pause(PATIENCE_MS)) {
    const probe = await fetchWithin(patience, "/health/").catch(() => null);
    if (!probe || isFromProxy(probe)) return;
  }
}

// The server's reply, or nothing if there is no connection.
async function fromServer(request, longestMs) {
  const control = new AbortController();
  let isOver = false;
  const whole = async () => {
    // A POST goes untouched, so that it keeps its origin and referrer.
    const reply = await fetch(request, request.method === "GET" ? { signal: control.signal } : undefined);
    // The signal may die halfway through a page. A download is left to stream.
    if (/html|css|javascript/.test(reply.headers.get("Content-Type"))) await reply.clone().arrayBuffer();
    return isFromProxy(reply) ? undefined : reply;
  };
  const limits = [untilLineDies(() => isOver), ...(longestMs ? [pause(longestMs)] : [])];
  const reply = await Promise.race([whole().catch(() => {}), ...limits]);
  isOver = true;
  if (!reply) control.abort();
  return reply;
}

async function copyOf(name) {
  const kept = await keptKit();
  if (!kept) return caches.match(LOGGED_OUT);
  const { pages, data, askedAt, receivedAt, policy } = await kept.json();
  const known = JSON.stringify({ ...data, askedAt }).replaceAll("<", "\\u003c");
  const page = asPage(
    (pages[name] ?? pages.elsewhere)
      .replace('<div id="outbox"', `$& data-received="${receivedAt}"`)
      .replace(/<script [^>]*id="kit"[^>]*>/, (tag) => tag + known),
  );
  page.headers.set("Content-Security-Policy", policy);
  return page;
}

async function open(request, path) {
  const name = COPIES.find(([pattern]) => pattern.test(path))?.[1];
  const canDoWithout = name && path !== "/" && (await keptKit());
  const reply = await fromServer(request, canDoWithout && LONGEST_WITH_COPY_MS);
  isLineDown = !reply || Boolean(canDoWithout && reply.status === 503);
  return isLineDown ? ((await copyOf(name)) ?? fetch(request)) : reply;
}

// A page from the server gets the server's files, which may be of a newer release than the kit's.
async function asset(request) {
  const kept = await caches.match(request.url, { ignoreVary: true });
  if (!kept) return fetch(request);
  return (!isLineDown && (await fromServer(request, LONGEST_WITH_COPY_MS))) || kept;
}

async function changeAccount(request, path) {
  if (path === "/logout/") await caches.delete(PAGES);
  const reply = await fromServer(request);
  if (reply?.type === "opaqueredirect") await caches.delete(PAGES);
  isLineDown = !reply;
  return reply ?? (await copyOf("elsewhere")) ?? Response.error();
}

async function keepAssets({ release, assets, loggedOut }) {
  const cache = await caches.open(ASSETS + release);
  if (await cache.match(LOGGED_OUT)) return;
  await Promise.all(
    assets.map(async (address) => {
      const reply = await fetchWithin(KIT_MS, address);
      if (!reply.ok) throw new Error(`${address}: ${reply.status}`);
      await cache.put(address, reply);
    }),
  );
  // Last, so that it shows the rest to be there.
  await cache.put(LOGGED_OUT, asPage(loggedOut));
}

async function isFreshEnough({ atOnce, depot }) {
  const { askedAt, data } = (await (await keptKit())?.json()) ?? {};
  const age = Date.now() - askedAt;
  if (!data || age < 0) return false;
  if (!atOnce) return age < KIT_FRESH_MS;
  return data.jobs?.length > LARGE_KIT_JOBS && age < LARGE_KIT_FRESH_MS && (!depot || Number(depot) === data.depot);
}

async function refresh(wish) {
  if (await isFreshEnough(wish)) return;
  const askedAt = Date.now();
  // Opened first: if a logout deletes the cache meanwhile, what is put in it goes with it.
  const pages = await caches.open(PAGES);
  const reply = await fetchWithin(KIT_MS, wish.address);
  const receivedAt = Date.now();
  if (reply.status === 403) await caches.delete(PAGES);
  if (!reply.ok) return;
  const kit = { ...(await reply.json()), askedAt, receivedAt, policy: reply.headers.get("Content-Security-Policy") };
  await keepAssets(kit);
  await pages.put(KIT, new Response(JSON.stringify(kit)));
  for (const name of await caches.keys()) {
    if (name.startsWith(ASSETS) && name !== ASSETS + kit.release) await caches.delete(name);
  }
}

// One at a time. All who ask meanwhile share the next.
function refreshInTurn(wish) {
  if (queuedRefresh) {
    if (wish.atOnce) queuedRefresh = wish;
    return lastRefresh;
  }
  queuedRefresh = wish;
  return (lastRefresh = lastRefresh.then(() => {
    const latest = queuedRefresh;
    queuedRefresh = undefined;
    // After a failure, the kit that is there stays.
    return refresh(latest).catch(() => {});
  }));
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("message", (event) => {
  const answer = async () => event.source.postMessage({ isReady: Boolean(await keptKit()) });
  event.waitUntil(refreshInTurn(event.data).then(answer));
});
addEventListener("fetch", (event) => {
  const { request } = event;
  const { origin, pathname } = new URL(request.url);
  if (origin !== location.origin) return;
  // The provider's code is good for one request, and may bring another account.
  if (pathname === "/sso/callback/") event.waitUntil(caches.delete(PAGES));
  else if (request.method === "GET" && request.mode === "navigate") event.respondWith(open(request, pathname));
  else if (request.method === "GET" && pathname.startsWith("/static/")) event.respondWith(asset(request));
  else if (request.mode === "navigate" && /^\/log(in|out)\/$/.test(pathname)) event.respondWith(changeAccount(request, pathname));
});
