// Fits a kept page to its address and to what was entered since. It runs before the page's other scripts.
import { now, offsetOf, wallClock } from "./clock.js";
import { keptVehicle, keyOf, kit } from "./kit.js";
import { entries, isUnsent, newId, valuesOf, watch } from "./store.js";

const DAY_MS = 24 * 3600 * 1000;
const page = document.getElementById("outbox").dataset;
const query = new URLSearchParams(location.search);
const part = (name) => document.querySelector(`[data-part=${name}]`);
const copyOf = (name) => part(name).content.firstElementChild.cloneNode(true);
const pathOf = ({ address }) => address.split("?")[0];

function showAge() {
  const minutes = Math.max(Math.round((now() - Date.parse(page.now)) / 60000), 1);
  const [count, unit] = minutes < 90 ? [minutes, "minute"] : minutes < 48 * 60 ? [minutes / 60, "hour"] : [minutes / 1440, "day"];
  part("age").textContent = new Intl.RelativeTimeFormat(document.documentElement.lang).format(-Math.round(count), unit);
}

// What this account entered and the kit cannot know of. Drawn again at each change.
function followEntries(draw) {
  const isNew = (each) => each.user === page.user && (isUnsent(each) || each.sentAt >= kit.askedAt);
  const update = async () => draw((await entries()).filter(isNew));
  watch(update);
  update();
}

// The list of the depot's date or, if that is too far on, the last that was kept.
function dayNow() {
  const today = wallClock(offsetOf(kit.zone)).slice(0, 10);
  const day = kit.days.findLast(({ date }) => date <= today) ?? kit.days[0];
  return day && { ...day, isOutrun: Date.parse(today) - Date.parse(day.date) >= DAY_MS };
}

const isCompleted = (job, since) => since.some((each) => pathOf(each) === job.address && each.state !== "refused");

function today() {
  const search = part("search");
  search.value = query.get("vehicle") ?? "";
  let since = [];
  const draw = () => {
    const day = dayNow();
    part("date").textContent = day.label;
    part("outrun").hidden = !day.isOutrun;
    for (const name of ["due", "upcoming"]) {
      const jobs = day[name].map((place) => kit.jobs[place]).filter((job) => !isCompleted(job, since));
      part(`${name}-count`).textContent = jobs.length;
      part(name).innerHTML = jobs.filter((job) => keyOf(job.number).includes(keyOf(search.value))).map(({ row }) => row).join("");
    }
    part("none").hidden = part("due-count").textContent !== "0";
    if (search.value) part("upcoming").closest("details").open = true;
    part("since").hidden = !since.length;
    part("since-count").textContent = since.length;
    part("entries").replaceChildren(
      ...since.map(({ summary, state }) => {
        const item = copyOf("entry");
        item.prepend(summary);
        for (const tag of item.querySelectorAll("[data-for]")) tag.hidden = !tag.dataset.for.includes(state);
        return item;
      }),
    );
  };
  search.addEventListener("input", draw);
  document.addEventListener("visibilitychange", draw);
  followEntries((found) => {
    since = found;
    draw();
  });
}

// The form comes with every equipment type, and keeps those of this visit.
function visit() {
  const day = dayNow();
  const jobs = [...[...day.due, ...day.upcoming].map((place) => kit.jobs[place]), ...kit.jobs];
  const job = jobs.find(({ address }) => address === location.pathname);
  part("unknown").hidden = Boolean(job);
  if (!job) return part("visit").remove();
  const form = part("visit").querySelector("form");
  const row = document.createRange().createContextualFragment(job.row);
  const { unit, types = job.checked } = keptVehicle({ id: job.vehicle }) ?? {};
  const offered = {
    ".to-check": job.checked,
    ".partly": job.checked,
    ".planned": job.replace,
    ".faults": [...job.checked, ...types],
    ".renewed": types.filter((id) => !job.replace.includes(id)),
  };
  for (const [selector, ids] of Object.entries(offered)) {
    const section = form.querySelector(selector).closest("details, fieldset");
    for (const each of section.querySelectorAll("[data-type]")) if (!ids.includes(Number(each.dataset.type))) each.remove();
    if (!ids.length) section.remove();
  }
  form.elements.all_checked.value = job.checked.join(" ");
  if (!job.checked.length) form.elements.all_checked.remove();
  // As folded as on the list.
  else form.querySelector(".to-check").closest("details").open = Boolean(row.querySelector("details[open]"));
  if (unit) form.querySelector("[data-unit]").textContent = unit;
  // The server would refuse it, but only when the mechanic has left the vehicle.
  form.addEventListener("submit", (event) => {
    part("untouched").hidden = Boolean(event.submitter?.name || form.querySelector(":checked"));
    if (part("untouched").hidden) return;
    event.preventDefault();
    part("untouched").scrollIntoView();
  });
  part("job").append(...row.querySelectorAll(".tag, [data-look-only]"));
  document.title = part("heading").textContent = form.dataset.summary = `${part("heading").textContent} ${job.number}`;
  followEntries((since) => {
    form.hidden = isCompleted(job, since);
    part("completed").hidden = !form.hidden;
  });
}

function outageOf(entry) {
  const form = copyOf("outage");
  const number = valuesOf(entry, "vehicle")[0];
  for (const each of form.querySelectorAll("[data-text=number]")) each.textContent = number;
  form.querySelector("[data-text=summary]").textContent = entry.summary;
  form.elements.logged.value = valuesOf(entry, "submission")[0];
  form.dataset.summary += ` ${number}`;
  form.dataset.follows = entry.id;
  return form;
}

function outOfService() {
  followEntries((since) => {
    const returned = since.filter(({ state }) => state !== "refused").flatMap((each) => valuesOf(each, "event"));
    for (const form of part("known").querySelectorAll("form")) {
      const events = new FormData(form).getAll("event");
      form.hidden = events.length > 0 && events.every((id) => returned.includes(id));
    }
    const isOut = (entry) =>
      valuesOf(entry, "still_out").length && !valuesOf(entry, "return_date")[0] && !since.some(({ follows }) => follows?.includes(entry.id));
    part("entered").replaceChildren(...since.filter(isOut).map(outageOf));
    part("none").hidden = Boolean(document.querySelector(".outage:not([hidden])"));
  });
}

function logForm() {
  const form = document.querySelector("form.record");
  if (!form) return;
  const { vehicle, offered } = form.elements;
  const number = query.get("vehicle") ?? "";
  const known = keptVehicle({ number, id: query.get("vehicle_id") });
  vehicle.defaultValue = known?.number ?? number;
  if (form.elements.found_on_visit) form.elements.found_on_visit.value = query.get("found_on_visit") ?? "";
  offered.value = offered.value.slice(0, 19) + offsetOf(known?.zone ?? kit.zone);
}

for (const input of document.querySelectorAll("[name=submission]")) input.value = newId();
showAge();
setInterval(showAge, 30000);
({ today, visit, outOfService, logForm })[document.getElementById("kit").dataset.page]?.();
