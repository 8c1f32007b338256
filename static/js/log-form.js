// Keeps a log form's time at now, and its equipment and odometer unit those of its vehicle.
const form = document.querySelector("form.record");
const { vehicle, date, time, offered } = form.elements;

function followTheClock() {
  // Counted from the server's time, since a phone's clock may be wrong. The history entry
  // remembers the start, for a page that the browser brings back from its cache.
  const start = offered.defaultValue;
  if (history.state?.start !== start) history.replaceState({ start, openedAt: Date.now() }, "");
  const { openedAt } = history.state;
  const [clock, offset] = [start.slice(0, 19), start.slice(19)];
  const tick = () => {
    if (`${date.value}T${time.value}` !== offered.value.slice(0, 16)) return;
    const now = new Date(Date.parse(`${clock}Z`) + Date.now() - openedAt).toISOString();
    if (now.startsWith(offered.value.slice(0, 16))) return;
    date.value = date.defaultValue = now.slice(0, 10);
    time.value = time.defaultValue = now.slice(11, 16);
    offered.value = `${now.slice(0, 16)}:00${offset}`;
  };
  tick();
  setInterval(tick, 5000);
  document.addEventListener("submit", tick, { capture: true });
}

const chosenEquipment = () => form.querySelector("[name=equipment]:checked")?.value;

function pointOutSimilar() {
  for (const notice of form.querySelectorAll("[data-similar]")) {
    notice.hidden = notice.dataset.similar !== chosenEquipment();
  }
}

const showUnit = (unit) => {
  for (const label of form.querySelectorAll("[data-unit]")) label.textContent = unit;
};

const currentTiles = () => document.getElementById("equipment-tiles");
let latestTiles;

// A press is lost if its tile is replaced before it ends.
let isPressed = false;
for (const type of ["keydown", "pointerdown", "keyup", "click", "pointercancel"]) {
  addEventListener(type, (event) => {
    isPressed = type.endsWith("down") && Boolean(currentTiles()?.contains(event.target));
  });
}

async function followTheVehicle() {
  // A number means the vehicle that had it on that date.
  const [number, day] = [vehicle.value, date.value];
  const query = new URLSearchParams({ vehicle: number });
  if (!offered.value.startsWith(day)) query.set("date", day);
  let hints;
  try {
    const reply = await fetch(`${form.dataset.hints}?${query}`);
    hints = await reply.json();
  } catch {
    showUnit(form.dataset.anyUnit);
    return;
  }
  while (isPressed) await new Promise((resolve) => setTimeout(resolve, 100));
  if (number !== vehicle.value || day !== date.value) return;
  showUnit(hints.unit);
  const tiles = currentTiles();
  if (!tiles || !("new" in form.dataset) || hints.tiles === latestTiles) return;
  const [chosen, hadFocus] = [chosenEquipment(), tiles.contains(document.activeElement)];
  tiles.outerHTML = latestTiles = hints.tiles;
  const choices = [...form.querySelectorAll("[name=equipment]")];
  const again = choices.find((choice) => choice.value === chosen);
  if (again) again.checked = true;
  again?.closest("details")?.setAttribute("open", "");
  if (hadFocus) (again ?? choices[0])?.focus();
  pointOutSimilar();
}

if ("fresh" in form.dataset) followTheClock();
vehicle.addEventListener("input", followTheVehicle);
date.addEventListener("change", followTheVehicle);
form.addEventListener("change", pointOutSimilar);
pointOutSimilar();
