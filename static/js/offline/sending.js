// Sends this account's entries, in order. The server knows a repeat, so a doubt means: send again.
import { amend, entries, entryWith, isFile, isUnsent } from "./store.js";

const SESSION_MS = 6000;
const REPLY_MS = 20000;
const SLOWEST_BYTES_PER_MS = 5;
const OTHER_TAB_MS = 30000;
const TRY_LATER = [408, 425, 429, 502, 503, 504];
const page = document.getElementById("outbox").dataset;
let lastRound = Promise.resolve();

function signalAfter(ms) {
  const control = new AbortController();
  setTimeout(() => control.abort(), ms);
  return control.signal;
}

const ask = (address, ms, options) => fetch(address, { ...options, redirect: "manual", signal: signalAfter(ms) });

// With a token of the present login, which may be a later one. Nothing, if that is not the entry's account.
export async function fieldsToPost(entry) {
  const reply = await ask(page.session, SESSION_MS);
  if (reply.type === "opaqueredirect") return null;
  const { user, token } = await reply.json();
  return user === entry.user ? [...entry.values, ["entered_by", entry.user], ["csrfmiddlewaretoken", token]] : null;
}

// Gives what changes in the entry.
async function deliver(entry, timing, isSecondTry = false) {
  try {
    const fields = await fieldsToPost(entry);
    if (!fields) return { state: "login" };
    const body = new FormData();
    for (const [name, value] of fields) body.append(name, value);
    const bytes = fields.filter(isFile).reduce((sum, [, file]) => sum + file.size, 0);
    const options = { method: "POST", body, headers: { Outbox: timing } };
    const reply = await ask(entry.address, REPLY_MS + bytes / SLOWEST_BYTES_PER_MS, options);
    if (reply.type === "opaqueredirect") return { state: "login" };
    if (TRY_LATER.includes(reply.status)) return { state: "waiting" };
    if (reply.headers.get("Content-Type") === "application/json") {
      const { state, note, record } = await reply.json();
      if (["sent", "refused", "login"].includes(state)) return { state, note, record, canCorrect: reply.ok && entry.hasForm };
    }
    // A login in another tab may have replaced the token just now.
    if (reply.status === 403 && !isSecondTry) return await deliver(entry, timing, true);
    if (reply.status >= 400) {
      const note = reply.status === 413 ? page.tooLarge : `${page.failed} ${reply.status}`;
      return { state: "refused", note, canCorrect: false };
    }
  } catch {
    // No answer: it may have arrived or not.
  }
  return { state: "waiting" };
}

// A return to service waits for the event that took the vehicle out.
export const isHeld = (entry, all) => all.some((other) => entry.follows?.includes(other.id) && isUnsent(other));

async function sendInOrder(awaitedId) {
  for (const { id } of (await entries()).filter((each) => each.user === page.user && isUnsent(each))) {
    const entry = await entryWith(id);
    if (!["waiting", "login"].includes(entry?.state) || isHeld(entry, await entries())) continue;
    const outcome = await deliver(entry, id === awaitedId ? "now" : "later");
    if (outcome.state === "sent") {
      Object.assign(outcome, { sentAt: Date.now(), values: entry.values.filter((each) => !isFile(each)) });
    }
    if (outcome.state !== entry.state) await amend(id, (stored) => isUnsent(stored) && outcome);
    if (["waiting", "login"].includes(outcome.state)) return;
  }
}

// One tab at a time spares the signal. Without locks, or if a sleeping tab holds it, both send.
async function inTurn(round) {
  if (!navigator.locks) return round();
  return navigator.locks.request("depotcast-outbox", { signal: signalAfter(OTHER_TAB_MS) }, round).catch(round);
}

// `awaitedId` names the entry whose answer someone is waiting for.
export function sendAll(awaitedId) {
  const round = () => inTurn(() => sendInOrder(awaitedId));
  return (lastRound = lastRound.then(round, round));
}
