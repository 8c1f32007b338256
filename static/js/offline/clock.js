// The server's time, since a phone's clock may be wrong.
const { now: stamp, received } = document.getElementById("outbox").dataset;

function receivedAt() {
  if (received) return Number(received);
  // The history entry remembers, for a page that the browser brings back from its cache.
  if (history.state?.stamp !== stamp) history.replaceState({ stamp, receivedAt: Date.now() }, "");
  return history.state.receivedAt;
}

const lead = stamp ? Date.parse(stamp) - receivedAt() : 0;

// Never before the page was made: a flat battery may set a clock back.
export const now = () => new Date(Math.max(Date.now() + lead, Date.parse(stamp) || 0));

// A zone's offset at this moment, such as "+13:00".
export function offsetOf(timeZone) {
  const moment = now();
  const fields = { year: "numeric", month: "numeric", day: "numeric", hour: "numeric", minute: "numeric" };
  const parts = new Intl.DateTimeFormat("en", { timeZone, hourCycle: "h23", ...fields }).formatToParts(moment);
  const { year, month, day, hour, minute } = Object.fromEntries(parts.map(({ type, value }) => [type, value]));
  const minutes = Date.UTC(year, month - 1, day, hour, minute) / 60000 - Math.floor(moment / 60000);
  return (minutes < 0 ? "-" : "+") + new Date(Math.abs(minutes) * 60000).toISOString().slice(11, 16);
}

// What a clock with that offset shows, such as "2025-03-01T08:30".
export function wallClock(offset) {
  const ahead = -Date.parse(`1970-01-01T00:00${offset}`);
  return new Date(now().getTime() + ahead).toISOString().slice(0, 16);
}
