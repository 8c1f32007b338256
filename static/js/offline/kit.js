// What the service worker put into a kept page. Nothing, on a page from the server.
export const kit = JSON.parse(document.getElementById("kit")?.textContent || "null");

export const keyOf = (number) => number.normalize("NFC").trim().split(/\s+/).join(" ").toLowerCase();

let byNumber;

// With its depot's zone, its odometer's unit and its equipment, the usual first.
export function keptVehicle({ number, id }) {
  // A number in use wins over a former one.
  byNumber ??= new Map([...kit.formerNumbers, ...kit.vehicles].map(([each, name]) => [keyOf(name), each]));
  const wanted = id ? Number(id) : byNumber.get(keyOf(number));
  const found = kit.vehicles.find(([each]) => each === wanted);
  return found && { id: found[0], number: found[1], ...kit.groups[found[2]] };
}
