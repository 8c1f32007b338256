// Makes the schedule one tab stop, and moves visits. The server judges every move.
"use strict";

(() => {
  const box = document.getElementById("board-grid");
  const bar = document.getElementById("board-move"); // Absent for those who may only look.
  const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0], PageUp: [-10, 0], PageDown: [10, 0], Home: [0, -99], End: [0, 99] };

  let current = null; // The cell that holds the tab stop.
  let held = null; // The visit that is picked up: its mark, the cell aimed at, and the verdicts.
  let waiting = null; // A move that needs "Move anyway".
  let wayBack = null; // The move that undoes the last one.
  let isBusy = false;

  const table = () => box.querySelector("table");
  const heading = (cell) => table().rows[0].cells[cell.cellIndex];
  const cellOf = (event) => event.target.closest?.("th, td");
  const within = (value, items) => items[Math.max(0, Math.min(value, items.length - 1))];

  function setUp(vehicle, column) {
    table().setAttribute("role", "grid");
    for (const link of box.querySelectorAll("a")) link.tabIndex = -1;
    const row = box.querySelector(`[data-vehicle="${vehicle}"]`) ?? within(1, table().rows);
    makeCurrent(row.cells[column ?? box.querySelector("[aria-current]")?.cellIndex ?? 1]);
  }

  function makeCurrent(cell) {
    const old = current;
    current = cell;
    cell.tabIndex = 0;
    if (old && old !== cell) old.tabIndex = -1;
  }

  function focus(cell) {
    makeCurrent(cell);
    cell.focus({ preventScroll: true });
    cell.scrollIntoView({ block: "nearest", inline: "nearest" });
    const covered = bar?.dataset.state ? cell.getBoundingClientRect().bottom - bar.getBoundingClientRect().top : 0;
    if (covered > 0) scrollBy(0, covered);
  }

  function say(text, state, kind = "") {
    bar.querySelector("[role=status]").textContent = text;
    Object.assign(bar.dataset, { state, kind });
    for (const control of bar.querySelectorAll("[data-for]")) {
      control.hidden = !control.dataset.for.split(" ").includes(state);
    }
  }

  // Null if there is no answer, or if it is a page, as after being logged out.
  const ask = (url, options) => fetch(url, options).then((reply) => reply.json()).catch(() => null);

  async function pickUp(mark) {
    putDown();
    const own = (held = { mark, from: mark.closest("td"), aimed: null, days: null });
    mark.classList.add("held");
    makeCurrent(own.from);
    bar.querySelector("a").href = mark.href;
    say(`${mark.title} ${bar.dataset.held}`, "held");
    const { start, weeks } = box.dataset;
    const reply = await ask(`${mark.href}move/?${new URLSearchParams({ start, weeks, seen: mark.dataset.seen })}`);
    if (held !== own || !reply) return;
    const isDropped = isBusy || waiting; // Then the answer to the drop is the one to tell.
    if (!reply.days) return isDropped || conclude(reply);
    own.days = reply.days;
    for (const cell of own.from.parentElement.querySelectorAll("td")) {
      if (cell !== own.from) cell.dataset.verdict = own.days[heading(cell).dataset.day].kind;
    }
    if (own.aimed && !isDropped) tellVerdict();
  }

  function aim(column) {
    const cell = held.from.parentElement.cells[Math.max(column, 1)];
    if (cell === (held.aimed ?? held.from)) return;
    held.aimed?.classList.remove("aimed");
    held.aimed = cell;
    cell.classList.add("aimed");
    tellVerdict();
  }

  function tellVerdict() {
    if (held.aimed === held.from) return say(`${held.mark.title} ${bar.dataset.held}`, "held");
    const { day, name } = heading(held.aimed).dataset;
    const verdict = held.days?.[day];
    say(verdict ? `${name}: ${verdict.text}` : name, "held", verdict?.kind);
  }

  function putDown() {
    for (const cell of box.querySelectorAll("[data-verdict]")) delete cell.dataset.verdict;
    for (const each of box.querySelectorAll(".held, .aimed")) each.classList.remove("held", "aimed");
    held = waiting = null;
    bar.elements["move-reason"].value = "";
  }

  function cancel() {
    const cell = held?.from ?? current;
    putDown();
    say(bar.dataset.left, "");
    focus(cell);
  }

  function drop(column) {
    aim(column);
    const { mark, from, aimed } = held;
    if (!aimed || aimed === from) return cancel();
    makeCurrent(aimed);
    send({ url: `${mark.href}move/`, fields: { "move-day": heading(aimed).dataset.day, seen: mark.dataset.seen } });
  }

  async function send(move, more = {}) {
    if (isBusy) return;
    isBusy = true;
    const body = new URLSearchParams({ csrfmiddlewaretoken: bar.elements.csrfmiddlewaretoken.value, ...move.fields, ...more });
    const reply = await ask(move.url, { method: "POST", body });
    if (reply?.kind === "breaks") {
      waiting = move;
      say(`${bar.dataset.notMoved} ${reply.text}`, "breaks", reply.kind);
      bar.elements.cancel.focus({ preventScroll: true }); // A second Enter must not overrule a limit.
    } else if (reply?.kind === "refused" && held) {
      waiting = null;
      say(`${bar.dataset.notMoved} ${reply.text}`, "held", reply.kind);
    } else {
      wayBack = reply?.undo && { url: move.url, fields: { "move-day": reply.undo.day, undo: reply.undo.token } };
      if (reply?.kind === "moved") makeCurrent(cellOn(move.fields["move-day"]));
      await conclude(reply);
    }
    isBusy = false;
  }

  function cellOn(day) {
    const column = box.querySelector(`[data-day="${day}"]`)?.cellIndex;
    return current.parentElement.cells[column] ?? current;
  }

  async function conclude(reply) {
    putDown();
    if (!reply) return say(bar.dataset.noAnswer, "told", "refused");
    const isFresh = await refresh();
    const text = reply.kind === "moved" ? reply.text : `${bar.dataset.notMoved} ${reply.text}`;
    say(isFresh ? text : `${text} ${bar.dataset.outdated}`, reply.undo ? "moved" : "told", reply.kind);
    focus(current);
  }

  // Reads the page again, so that the loads, the breaches and other planners' moves all show.
  async function refresh() {
    const html = await fetch(location.href).then((reply) => reply.text()).catch(() => "");
    const fresh = new DOMParser().parseFromString(html, "text/html");
    if (fresh.getElementById("board-move")?.dataset.plan !== bar.dataset.plan) return false;
    const [vehicle, column] = [current.parentElement.dataset.vehicle, current.cellIndex];
    const [{ scrollLeft, scrollTop }, top] = [box, box.getBoundingClientRect().top];
    for (const part of document.querySelectorAll("[data-refresh]")) {
      const source = fresh.getElementById(part.id);
      part.replaceChildren(...source.childNodes);
      Object.assign(part.dataset, source.dataset);
    }
    for (const seen of document.querySelectorAll("details [name=seen]")) seen.value = fresh.querySelector("details [name=seen]").value;
    box.scrollTo(scrollLeft, scrollTop);
    scrollBy(0, box.getBoundingClientRect().top - top);
    setUp(vehicle, column);
    return true;
  }

  function choose(cell, link) {
    if (held && cell.matches("td") && cell.parentElement === held.from.parentElement) drop(cell.cellIndex);
    else if (link?.dataset.seen) pickUp(link);
    else if (held) cancel();
    else return false;
    return true;
  }

  box.addEventListener("click", (event) => {
    const cell = cellOf(event);
    if (!cell || event.ctrlKey || event.metaKey || event.shiftKey) return;
    if (isBusy) return event.preventDefault();
    focus(cell);
    if (choose(cell, event.target.closest("a") ?? cell.querySelector("[data-seen]"))) event.preventDefault();
  });

  box.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const step = STEPS[event.key];
    if (!step && event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    if (isBusy) return;
    if (!step) {
      const link = current.querySelector("[data-seen]") ?? current.querySelector("a");
      if (!choose(current, link) && link) location.assign(link.href);
    } else if (held) {
      waiting = null;
      aim(Math.min(current.cellIndex + step[1], current.parentElement.cells.length - 1));
      focus(held.aimed ?? held.from);
    } else {
      const row = within(current.parentElement.rowIndex + step[0], table().rows);
      focus(within(current.cellIndex + step[1], row.cells));
    }
  });

  setUp();
  box.scrollLeft = Math.max(0, current.offsetLeft + 4 * current.offsetWidth - box.clientWidth);
  if (!bar) return;
  bar.hidden = false;

  box.addEventListener("pointerover", (event) => {
    const cell = cellOf(event);
    const isFree = held && !waiting && !isBusy && event.pointerType === "mouse";
    if (isFree && cell?.parentElement === held.from.parentElement) aim(cell.cellIndex);
  });
  box.addEventListener("dragstart", (event) => {
    if (isBusy || !event.target.dataset?.seen) return event.preventDefault();
    event.dataTransfer.effectAllowed = "move";
    pickUp(event.target);
  });
  // A visit stays with its vehicle, so a hand that strays into the next row still means that day.
  for (const name of ["dragenter", "dragover", "drop"]) {
    box.addEventListener(name, (event) => {
      const cell = cellOf(event);
      if (!held || !cell?.cellIndex) return;
      event.preventDefault();
      if (name === "drop") drop(cell.cellIndex);
      else aim(cell.cellIndex);
    });
  }
  box.addEventListener("dragend", (event) => {
    if (held && !isBusy && event.dataTransfer.dropEffect === "none") cancel();
  });

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && (held || waiting) && !isBusy) cancel();
  });
  bar.elements.cancel.addEventListener("click", () => isBusy || cancel());
  bar.elements.undo.addEventListener("click", () => send(wayBack));
  bar.addEventListener("submit", (event) => {
    event.preventDefault();
    if (waiting) send(waiting, { "move-anyway": "on", "move-reason": bar.elements["move-reason"].value });
  });
})();
