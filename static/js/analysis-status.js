// Keeps the progress banner current, and shows new results when they are ready.
"use strict";

(() => {
  const banner = document.getElementById("analysis-status");
  if (!banner) return;
  const state = () => banner.firstElementChild.dataset;
  const shownRun = state().run;
  // Someone who is waiting for results gets them at once. Someone who is reading is asked first.
  // A reload would also take a message away, and move the next Approve button from under the hand.
  let waiting = state().status !== "current" && !document.querySelector(".notice.stays");
  let lastReply = "";
  for (const sign of ["input", "wheel", "touchmove"]) document.addEventListener(sign, () => (waiting = false));

  async function refresh() {
    const reply = await fetch(banner.dataset.url);
    if (!reply.ok || reply.redirected) return;
    const html = await reply.text();
    if (html !== lastReply) banner.innerHTML = lastReply = html;
    if (state().run === shownRun) return;
    if (waiting) return location.reload();
    // One message at a time. The banner is about the newer results, which the page does not show.
    banner.hidden = state().status !== "failed";
    document.getElementById("new-results").hidden = !banner.hidden;
  }

  function schedule() {
    const busy = ["waiting", "running"].includes(state().status);
    setTimeout(async () => {
      // The server may be restarting: try again next time.
      if (!document.hidden) await refresh().catch(() => {});
      schedule();
    }, busy ? 700 : 5000);
  }

  schedule();
})();
