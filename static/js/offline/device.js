// Has the service worker keep this account's pages, and clears them when the account leaves.
import { entries, forget, isUnsent, lastAccount, setAccount, watch } from "./store.js";

const PAGES = "depotcast-pages";
const REFRESH_MS = 60000;
const SENT_KEPT_MS = 7 * 24 * 3600 * 1000;
const YEAR_SECONDS = 365 * 24 * 3600;
const page = document.getElementById("outbox").dataset;
export const isCopy = "received" in page;

async function forgetSent(before) {
  for (const entry of await entries()) if (!isUnsent(entry) && entry.sentAt < before) await forget(entry.id);
}

async function handOverTo(account) {
  await globalThis.caches?.delete(PAGES);
  await forgetSent(Infinity);
  await setAccount(account);
}

async function logOut(event) {
  event.preventDefault();
  const unsent = (await entries()).filter((each) => each.user === page.user && isUnsent(each));
  if (unsent.length && !confirm([page.leaving, ...unsent.slice(0, 5).map(({ summary }) => summary)].join("\n\n"))) return;
  // With no connection, this cookie ends the login at the next request that gets through.
  document.cookie = `${page.logoutCookie}=1; path=/; max-age=${YEAR_SECONDS}; samesite=lax`;
  await handOverTo("").catch(() => {});
  event.target.submit();
}

// The Back button brings pages from the browser's memory, whoever is logged in by then.
async function leaveIfAnothers(isFromKit = false) {
  if ([page.user, undefined].includes(await lastAccount())) return;
  if (isFromKit) await caches.delete(PAGES);
  document.body.replaceChildren();
  location.replace(location.pathname + location.search);
}

function say(readiness) {
  for (const part of document.querySelectorAll("[data-readiness]")) part.hidden = part.dataset.readiness !== readiness;
}

async function keepPages() {
  if (!isSecureContext) return say("insecure");
  const workers = navigator.serviceWorker;
  if (!(await workers?.register(page.worker).catch(() => {}))) return say("unable");
  workers.onmessage = ({ data }) => data.isReady && say("ready");
  const refresh = async (atOnce) => (await workers.ready).active.postMessage({ address: page.kit, depot: page.depot, atOnce });
  // Whoever has just seen a list expects that list with no signal.
  refresh("showsList" in page);
  setInterval(() => document.hidden || refresh(false), REFRESH_MS);
}

export async function startDevice() {
  if (!page.user) return;
  document.querySelector("form[data-logout]")?.addEventListener("submit", logOut);
  addEventListener("pageshow", ({ persisted }) => persisted && leaveIfAnothers());
  if (isCopy) watch(leaveIfAnothers);
  if (isCopy || performance.getEntriesByType("navigation")[0]?.type === "back_forward") await leaveIfAnothers(isCopy);
  else if ((await lastAccount()) !== page.user) await handOverTo(page.user);
  await forgetSent(Date.now() - SENT_KEPT_MS);
  await keepPages();
}
