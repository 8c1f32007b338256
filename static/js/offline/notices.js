// Shows what waits, what was refused and what has been sent.
import { isHeld } from "./sending.js";
import { amend, entries, isFile, isUnsent } from "./store.js";

const box = document.getElementById("outbox");
const sentHere = new Set();
let shown;

const copyOf = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);

function fill(part, texts) {
  for (const each of part.querySelectorAll("[data-text]")) each.textContent = texts[each.dataset.text] ?? "";
  return part;
}

function traitsOf(entry, all) {
  const traits = [entry.state === "waiting" && isHeld(entry, all) ? "held" : entry.state];
  if (entry.state === "refused") traits.push(entry.canCorrect ? "correctable" : "final");
  if (traits.includes("final") && entry.values.some(isFile)) traits.push("photos");
  return traits;
}

function noticeFor({ id, summary, note, record, user, traits }) {
  const notice = copyOf("outbox-entry");
  notice.dataset.id = id;
  notice.classList.add({ sent: "success", refused: "error" }[traits[0]] ?? "warning");
  for (const part of notice.querySelectorAll("[data-for]")) {
    if (!part.dataset.for.split(" ").some((trait) => traits.includes(trait))) part.remove();
  }
  for (const link of notice.querySelectorAll("[data-link=record]")) link.href = record;
  for (const link of notice.querySelectorAll("[data-link=login]")) {
    link.search = new URLSearchParams({ next: location.pathname + location.search });
  }
  return fill(notice, { summary, note, user });
}

// A day's entries would push the page out of sight.
function folded(items, template) {
  if (items.length < 2) return items.map(noticeFor);
  const fold = fill(copyOf(template), { count: items.length });
  fold.append(...items.map(noticeFor));
  return [fold];
}

// `isElsewhere` tells the entries that the page shows in another way. The one just entered stays in view.
export async function showNotices(isElsewhere, justEnteredId) {
  const all = await entries();
  const own = all.filter((each) => each.user === box.dataset.user && !isElsewhere(each));
  const items = own
    .filter((each) => isUnsent(each) || !each.isSeen || sentHere.has(each.id))
    .map((each) => ({ ...each, values: null, isSeen: null, traits: traitsOf(each, all) }));
  // Of another account's entries, only that there are some.
  const others = [...new Set(all.filter((each) => each.user !== box.dataset.user && isUnsent(each)).map(({ user }) => user))];
  // Drawn again only on a change, which keeps the focus and spares a screen reader.
  if (shown !== (shown = JSON.stringify([items, others, justEnteredId]))) {
    const isQuiet = ({ id, state, note }) => id !== justEnteredId && (state === "waiting" || (state === "sent" && !note));
    box.replaceChildren(
      ...items.filter((each) => !isQuiet(each)).map(noticeFor),
      ...folded(items.filter((each) => isQuiet(each) && !isUnsent(each)), "outbox-sent"),
      ...folded(items.filter((each) => isQuiet(each) && isUnsent(each)), "outbox-waiting"),
      ...others.map((user) => fill(copyOf("outbox-other"), { user })),
    );
  }
  if (document.hidden) return;
  for (const { id } of own.filter((each) => !isUnsent(each) && !each.isSeen && !sentHere.has(each.id))) {
    sentHere.add(id);
    await amend(id, () => ({ isSeen: true }));
  }
}
