// Keeps a log form's time at now, and its equipment and odometer unit those of its vehicle.
import { wallClock } from "./offline/clock.js";
import { keptVehicle, kit } from "./offline/kit.js";

const form = document.querySelector("form.record");
const { vehicle, date, time, offered } = form.elements;

function followTheClock() {
  const offset = offered.value.slice(19);
  const tick = () => {
    const clock = wallClock(offset);
    if (`${date.value}T${time.value}` !== offered.value.slice(0, 16) || offered.value.startsWith(clock)) return;
    date.value = date.defaultValue = clock.slice(0, 10);
    time.value = time.defaultValue = clock.slice(11);
    offered.value = `${clock}:00${offset}`;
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

// A kept page comes with a tile for every type.
const everyTile = kit && currentTiles()?.cloneNode(true);

function keptTiles(types) {
  const tiles = everyTile.cloneNode(true);
  const [usual, others] = tiles.querySelectorAll(".tiles");
  const room = usual.children.length;
  const labels = new Map([...tiles.querySelectorAll("label")].map((label) => [Number(label.control.value), label]));
  const carried = types.map((id) => labels.get(id)).filter(Boolean);
  usual.replaceChildren(...carried.slice(0, room));
  others?.replaceChildren(...carried.slice(room).sort((a, b) => a.textContent.localeCompare(b.textContent)));
  if (carried.length <= room) others?.closest("details").remove();
  for (const input of usual.querySelectorAll("input")) input.required = true;
  return tiles.outerHTML;
}

function keptHints(number) {
  const known = keptVehicle({ number });
  return { unit: known?.unit ?? form.dataset.anyUnit, tiles: everyTile && (known ? keptTiles(known.types) : everyTile.outerHTML) };
}

async function followTheVehicle() {
  // A number means the vehicle that had it on that date.
  const [number, day] = [vehicle.value, date.value];
  const query = new URLSearchParams({ vehicle: number });
  if (!offered.value.startsWith(day)) query.set("date", day);
  let hints;
  try {
    hints = kit ? keptHints(number) : await (await fetch(`${form.dataset.hints}?${query}`)).json();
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
if (kit) followTheVehicle();
vehicle.addEventListener("input", followTheVehicle);
date.addEventListener("change", followTheVehicle);
form.addEventListener("change", pointOutSimilar);
pointOutSimilar();
