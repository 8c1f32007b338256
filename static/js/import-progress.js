// Follows the worker: on the waiting page, and on the pages whose counts follow each choice.

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

function send(form) {
  const address = form.getAttribute("action") || location.pathname;
  return fetch(address, { method: "POST", body: new FormData(form), redirect: "manual" });
}

// Gives false if the step failed, and the browser is on its way to the page that says why.
async function finished({ url, home }, state, onShare = () => {}) {
  for (;;) {
    await pause(250);
    // The server may be restarting: try again next time.
    const reply = await fetch(url).then((r) => r.json()).catch(() => null);
    if (reply?.state === "failed" && location.pathname !== home) return location.replace(home), false;
    if (reply && reply.state !== state) return true;
    if (reply?.share) onShare(reply.share);
  }
}

async function wait(bar) {
  const start = document.getElementById("start-count");
  if (start) await send(start);
  if (await finished(bar.dataset, bar.dataset.state, (share) => (bar.value = share))) location.reload();
}

function keepCounting(form) {
  let latest = 0;
  let sending = null;

  async function count(turn) {
    await pause(300);
    await sending;
    if (turn !== latest) return;
    const reply = await (sending = send(form).catch(() => null));
    sending = null;
    // A form that is refused, such as one with half a rule, leaves the counts dimmed.
    if (reply?.type !== "opaqueredirect" || turn !== latest) return;
    if (!(await finished(form.dataset, "reading")) || turn !== latest) return;
    const html = await (await fetch(location.pathname)).text();
    const fresh = new DOMParser().parseFromString(html, "text/html");
    if (turn !== latest || !fresh.getElementById(form.id)) return;
    for (const part of form.querySelectorAll("[data-live]")) {
      const html = fresh.getElementById(part.id)?.innerHTML ?? "";
      if (part.innerHTML !== html) part.innerHTML = html;
    }
    form.classList.remove("counting");
  }

  form.addEventListener("change", ({ target }) => {
    if (target.closest("[data-not-live]")) return;
    form.classList.add("counting");
    count(++latest);
  });
  // A count that arrived after the form would take the import back a step.
  form.addEventListener("submit", (event) => {
    latest++;
    if (!sending) return;
    event.preventDefault();
    sending.then(() => setTimeout(() => form.requestSubmit(event.submitter)));
  });
}

const bar = document.getElementById("import-progress");
if (bar) wait(bar);
else keepCounting(document.getElementById("counted"));
// After the waiting page's reload, the browser would stay at the top.
if (location.hash) addEventListener("load", () => document.getElementById(location.hash.slice(1))?.scrollIntoView());
