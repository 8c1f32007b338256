// Has the server price each change, and shows it in place. Without this script the forms do the same.
"use strict";

(() => {
  const page = document.getElementById("proposal");
  if (!page) return;
  const byId = (id) => document.getElementById(id);
  const slider = byId("point");
  const chart = byId("chart-trade-off");
  const unreachable = page.querySelector("#tally > .error");
  // Each is a function, since a change must build on the answer to the one before it.
  let waiting = [];
  let shownQuery = location.search;
  let dragged;

  function show(fresh) {
    const focused = document.activeElement;
    const card = focused.closest("li[data-type]");
    const typed = focused.matches("#services input") && focused.value !== focused.defaultValue && focused.value;
    for (const part of page.querySelectorAll("[data-live]")) {
      const next = fresh.getElementById(part.id);
      part.replaceChildren(...next.childNodes);
      Object.assign(part.dataset, next.dataset);
    }
    if (!focused.isConnected) {
      const moved = card && byId(card.id);
      const same = moved?.querySelector(`[data-way=${focused.dataset.way}]`) ?? moved?.querySelector("button");
      const next = same ?? byId(focused.id) ?? page.querySelector("#services input[type=number]");
      next.focus({ preventScroll: true });
      // Someone who has gone on to another service's days keeps what they have typed.
      if (typed && next.id === focused.id && !focused.dataset.sent) next.value = typed;
      if (same && focused.dataset.byKey) same.scrollIntoView({ block: "nearest" });
    }
    if (chart) {
      chart.querySelector("script").textContent = fresh.querySelector("#chart-trade-off script").textContent;
      drawCharts(page);
      if (!waiting.length) slider.value = byId("verdict").dataset.point;
      slider.setAttribute("aria-valuetext", page.querySelector(".headline").textContent);
    }
    allowDragging();
  }

  async function work() {
    page.classList.add("asking");
    while (waiting.length) {
      const { query, mayReplace } = waiting.shift();
      try {
        const reply = await fetch(`?${query()}`);
        const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
        if (!fresh.getElementById("proposal")) throw new Error(reply.statusText);
        // A newer analysis may have other points, or none.
        const runs = [document, fresh].map((each) => each.querySelector("[data-run]").dataset.run);
        if (runs[0] !== runs[1]) return location.assign(reply.url);
        show(fresh);
        const step = mayReplace && history.state?.mayReplace ? "replaceState" : "pushState";
        history[step]({ mayReplace }, "", byId("verdict").dataset.address);
        shownQuery = location.search;
        unreachable.hidden = true;
      } catch {
        waiting = [];
        unreachable.hidden = false;
      }
    }
    page.classList.remove("asking");
  }

  // A change that starts afresh makes those that wait pointless.
  function ask(query, { afresh = false, mayReplace = false } = {}) {
    waiting = [...(afresh ? [] : waiting), { query, mayReplace }];
    if (!page.classList.contains("asking")) work();
  }

  function withState(form, change) {
    const fields = byId(form).querySelectorAll("[type=hidden]");
    return new URLSearchParams([...[...fields].map((field) => [field.name, field.value]), change]);
  }

  const edit = (name, value) => ask(() => withState("services", [name, value]));
  const goTo = (point) => ask(() => withState("along", ["point", point]), { afresh: true, mayReplace: true });
  const tryAim = () => ask(() => new URLSearchParams(new FormData(byId("aim"))), { afresh: true });

  function allowDragging() {
    for (const card of page.querySelectorAll("li[data-type]")) card.draggable = true;
  }

  function serviceUnder(event) {
    const service = event.target.closest?.("[data-days]");
    return service && service.closest(".board") === dragged?.closest(".board") ? service : null;
  }

  function mark(service) {
    page.querySelector(".target")?.classList.remove("target");
    service?.classList.add("target");
  }

  page.addEventListener("submit", (event) => {
    if (event.target.method === "post") return;
    event.preventDefault();
    if (event.target.id === "aim") tryAim();
    else if (event.submitter?.name) edit(event.submitter.name, event.submitter.value);
  });
  page.addEventListener("click", ({ target, detail }) => {
    if (target.name === "move") target.dataset.byKey = detail ? "" : "yes";
  });
  page.addEventListener("change", ({ target }) => {
    if (target.name === "aim") tryAim();
    else if (target.name.startsWith("every-") && target.dataset.sent !== target.value) {
      edit(target.name, (target.dataset.sent = target.value));
    }
  });
  page.addEventListener("dragstart", (event) => {
    dragged = event.target.closest?.("li[data-type]");
    if (dragged) event.dataTransfer.setData("text/plain", dragged.innerText);
  });
  page.addEventListener("dragover", (event) => {
    mark(serviceUnder(event));
    if (serviceUnder(event)) event.preventDefault();
  });
  page.addEventListener("drop", (event) => {
    const service = serviceUnder(event);
    if (!service) return;
    event.preventDefault();
    edit("move", `${service.closest(".board").dataset.board}.${dragged.dataset.type}.${service.dataset.days}`);
  });
  page.addEventListener("dragend", () => mark((dragged = null)));
  // A jump within the page is a step in its history too, and needs no new figures.
  window.addEventListener("popstate", () => {
    if (location.search !== shownQuery) location.reload();
  });

  slider?.addEventListener("input", () => goTo(slider.value));
  chart?.querySelector(".plot").on("plotly_click", ({ points: [point] }) => {
    if (point.curveNumber === 0) goTo(point.pointIndex);
  });
  page.dataset.script = "";
  allowDragging();
})();
