// One box ticks every row of its form, and changing a row's date ticks that row.
"use strict";

for (const all of document.querySelectorAll("[data-ticks]")) {
  const boxes = [...all.form.querySelectorAll(`[name="${all.dataset.ticks}"]`)];
  all.closest("label").hidden = false;
  all.form.addEventListener("input", ({ target }) => {
    if (target === all) boxes.forEach((box) => (box.checked = all.checked));
    else if (target.matches("li [type=date]")) boxes.find((box) => target.closest("li").contains(box)).checked = true;
    all.checked = boxes.every((box) => box.checked);
  });
}
