// What this device keeps in IndexedDB: the entries, and whose device it is just now.
// An entry's state is waiting, login, refused or sent.
const EARLIER_PREFIX = "depotcast-outbox:";
const otherTabs = new BroadcastChannel("depotcast");
const watchers = [];
let connection;

function connect() {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("depotcast", 1);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("entries", { keyPath: "id" });
      opening.result.createObjectStore("device");
    };
    opening.onsuccess = () => {
      opening.result.onclose = () => (connection = undefined);
      resolve(opening.result);
    };
    opening.onerror = () => reject(opening.error);
  });
}

async function transact(name, mode, work) {
  const transaction = (await (connection ??= connect())).transaction(name, mode, { durability: "strict" });
  const request = work(transaction.objectStore(name));
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  return request.result;
}

const read = (name, work) => transact(name, "readonly", work);
const tellWatchers = () => watchers.forEach((watcher) => watcher());
otherTabs.onmessage = tellWatchers;

async function write(name, work) {
  await transact(name, "readwrite", work);
  otherTabs.postMessage("changed");
  tellWatchers();
}

export const watch = (watcher) => watchers.push(watcher);
export const isUnsent = ({ state }) => state !== "sent";
export const isFile = ([, value]) => value instanceof Blob;
export const valuesOf = (entry, wanted) => entry.values.filter(([name]) => name === wanted).map(([, value]) => value);
export const entryWith = (id) => read("entries", (store) => store.get(id));
export const keep = (entry) => write("entries", (store) => store.put(entry));
export const forget = (id) => write("entries", (store) => store.delete(id));
export const lastAccount = () => read("device", (store) => store.get("account"));
export const setAccount = (name) => write("device", (store) => store.put(name, "account"));

// The oldest first. None, in a browser that allows no storage.
export async function entries() {
  const found = await read("entries", (store) => store.getAll()).catch(() => []);
  return found.sort((a, b) => a.keptAt - b.keptAt);
}

// In one transaction, since another tab may send, correct or discard the entry meanwhile.
export function amend(id, changesTo) {
  return write("entries", (store) => {
    const request = store.get(id);
    request.onsuccess = () => request.result && store.put({ ...request.result, ...changesTo(request.result) });
    return request;
  });
}

// crypto.randomUUID is missing on plain HTTP.
export const newId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

// Earlier releases kept their entries in localStorage.
export async function adoptEarlierEntries() {
  for (const key of Object.keys(localStorage).filter((each) => each.startsWith(EARLIER_PREFIX))) {
    const entry = JSON.parse(localStorage.getItem(key));
    if (entry) await keep({ ...entry, state: "waiting", hasForm: true });
    localStorage.removeItem(key);
  }
}
