// Moves the bar, and shows the download as soon as the worker has written the file.
const bar = document.getElementById("export-progress");

async function ask() {
  // The server may be restarting: try again next time.
  const reply = await fetch(location.href, { headers: { Accept: "application/json" } })
    .then((r) => (r.status === 404 || r.redirected ? { state: "gone" } : r.json()))
    .catch(() => null);
  if (reply?.state && reply.state !== "waiting") return location.reload();
  if (reply?.share) bar.value = reply.share;
  setTimeout(ask, 1000);
}

setTimeout(ask, 1000);
