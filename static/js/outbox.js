// Keeps each new entry on the device until the server has stored it. An entry carries its own
// id and time, so sending it twice, or days later, makes the same one record.
import { now } from "./offline/clock.js";
import { isCopy, startDevice } from "./offline/device.js";
import { showNotices } from "./offline/notices.js";
import { fieldsToPost, sendAll } from "./offline/sending.js";
import * as store from "./offline/store.js";

const PATIENCE_MS = 10000;
const RETRY_MS = 15000;
const ENTRY_FORMS = "form[data-new], form[data-summary]";
const box = document.getElementById("outbox");
// The entry that this page's form is there to correct.
let correctedId = document.querySelector("form.record .actions button") && box.dataset.corrects;
// The entry whose answer the page waits for, with its form.
let awaited;
let justEnteredId;
let isRetrying = false;

const isElsewhere = ({ id, state }) => id === awaited?.id || (id === correctedId && state === "refused");
const show = () => showNotices(isElsewhere, justEnteredId);

async function retry() {
  if (isRetrying) return;
  isRetrying = true;
  await sendAll().finally(() => (isRetrying = false));
}

function inputFor([name, value]) {
  const input = document.createElement("input");
  if (!(value instanceof Blob)) return Object.assign(input, { name, type: "hidden", value });
  const transfer = new DataTransfer();
  transfer.items.add(value);
  return Object.assign(input, { name, type: "file", files: transfer.files });
}

// Posts the entry as a plain form, so that the server shows it with its errors.
async function openForCorrection(entry) {
  const fields = await fieldsToPost(entry).catch(() => null);
  if (!fields) return false;
  const plain = Object.assign(document.createElement("form"), { method: "post", action: entry.address, hidden: true });
  plain.enctype = "multipart/form-data";
  plain.append(...[...fields, ["outbox_entry", entry.id]].map(inputFor));
  document.body.appendChild(plain).submit();
  return true;
}

// Sends it while the person waits. Gives whether that leads to another page.
async function sendAndFollow(id, form) {
  awaited = { id, form };
  await Promise.race([sendAll(id), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
  const entry = await store.entryWith(id);
  if (entry?.state === "refused" && entry.canCorrect) return openForCorrection(entry);
  if (entry?.state !== "sent") return false;
  await store.amend(id, () => ({ isSeen: true }));
  location.assign(entry.record);
  return true;
}

function summaryOf(form) {
  if (form.dataset.summary) return form.dataset.summary;
  const { vehicle, date, time } = form.elements;
  const choices = [...form.querySelectorAll("[type=radio]:checked")].map((each) => each.labels[0].innerText.trim().split("\n")[0]);
  return [form.dataset.noun, vehicle.value, ...choices, `${date.value} ${time.value}`].join(" · ");
}

async function valuesIn(form, submitter) {
  const pairs = [...new FormData(form), ...(submitter?.name ? [[submitter.name, submitter.value]] : [])];
  const wanted = pairs.filter(([name, value]) => name !== "csrfmiddlewaretoken" && !(value instanceof File && !value.name));
  // A copy, since the phone may delete the camera's file before it is sent.
  const copy = async (file) => new File([await file.arrayBuffer()], file.name, { type: file.type });
  return Promise.all(wanted.map(async ([name, value]) => [name, value instanceof File ? await copy(value) : value]));
}

async function entryOf(form, submitter) {
  const { submission, entered_at: enteredAt } = form.elements;
  if (enteredAt) enteredAt.value ||= now().toISOString();
  const all = await store.entries();
  const corrected = all.find(({ id }) => id === correctedId);
  // A page from the browser's cache may hold the submission of another entry, which still waits.
  const isTaken = (each) => each !== corrected && store.isUnsent(each) && store.valuesOf(each, "submission")[0] === submission.value;
  if (submission && all.some(isTaken)) submission.value = store.newId();
  return {
    id: corrected?.id ?? store.newId(),
    keptAt: corrected?.keptAt ?? Math.max(Date.now(), ...all.map(({ keptAt }) => keptAt + 1)),
    user: box.dataset.user,
    address: form.getAttribute("action") ?? location.pathname + location.search,
    values: await valuesIn(form, submitter),
    summary: summaryOf(form),
    hasForm: form.matches(".record"),
    follows: form.dataset.follows?.split(" "),
    state: "waiting",
  };
}

async function save(event) {
  const { target: form, submitter } = event;
  if (event.defaultPrevented || !form.matches(ENTRY_FORMS) || "plain" in form.dataset) return;
  event.preventDefault();
  if (awaited) return;
  awaited = { form };
  form.setAttribute("aria-disabled", true);
  try {
    const entry = await entryOf(form, submitter);
    awaited.id = entry.id;
    await store.keep(entry);
  } catch {
    return sendPlainly(form, submitter);
  }
  // Or a phone that runs short of space may drop what waits.
  if (isCopy) navigator.storage?.persist?.();
  if (isCopy || !(await sendAndFollow(awaited.id, form))) moveOn();
}

// The browser refuses to store the entry, as when the phone is full.
function sendPlainly(form, submitter) {
  awaited = undefined;
  form.removeAttribute("aria-disabled");
  if (isCopy) return alert(box.dataset.cannotKeep);
  form.dataset.plain = "";
  setTimeout(() => form.requestSubmit(submitter));
}

function renew(form) {
  form.reset();
  form.elements.submission.value = store.newId();
  form.dispatchEvent(new Event("change"));
  form.elements.vehicle.dispatchEvent(new Event("input"));
}

async function moveOn() {
  const { id, form } = awaited;
  justEnteredId = id;
  awaited = undefined;
  if (form) {
    form.removeAttribute("aria-disabled");
    correctedId = undefined;
    if ("fresh" in form.dataset) renew(form);
    // It holds the values of the entry that now waits.
    else form.hidden = true;
    if (form.dataset.then && navigator.serviceWorker?.controller) return location.assign(form.dataset.then);
  }
  await show();
  box.scrollIntoView();
  retry();
}

// It is sent first: the cause of a refusal, such as an unknown vehicle, may be gone.
async function sendAgain(id, changesTo = () => ({})) {
  if (awaited) return;
  await store.amend(id, (entry) => store.isUnsent(entry) && { ...changesTo(entry), state: "waiting" });
  if (!(await sendAndFollow(id))) moveOn();
}

const ACTIONS = {
  again: (id) => sendAgain(id),
  bare: (id) => sendAgain(id, ({ values }) => ({ values: values.filter((each) => !store.isFile(each)) })),
  discard: (id) => store.forget(id).then(retry),
};

box.addEventListener("click", ({ target }) => {
  const { do: action, question } = target.dataset;
  if (action && (!question || confirm(question))) ACTIONS[action](target.closest("[data-id]").dataset.id);
});
// On the window, so that a form's own checks come first.
addEventListener("submit", save);
addEventListener("pageshow", ({ persisted }) => persisted && (awaited ? moveOn() : show()));
addEventListener("online", () => sendAll());
document.addEventListener("visibilitychange", () => show().then(retry));
setInterval(retry, RETRY_MS);
store.watch(show);
// A browser that allows no storage still sends plain forms.
Promise.allSettled([startDevice(), store.adoptEarlierEntries().finally(() => show().then(retry))]);
