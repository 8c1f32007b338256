// Shrinks photos as they are chosen, so that they get through a poor connection, and shows them.
// What the browser cannot read is sent as it is: the server checks everything and says why not.
const chosen = new WeakMap();
const listOf = (input) => input.parentElement.querySelector(".chosen-photos");
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const preparing = new Set();

async function shrunk(file, longestSide) {
  try {
    const image = await createImageBitmap(file, { imageOrientation: "from-image" });
    const scale = Math.min(1, longestSide / Math.max(image.width, image.height));
    const [width, height] = [image.width, image.height].map((side) => Math.max(1, Math.round(side * scale)));
    const canvas = make("canvas", { width, height });
    const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff", imageSmoothingQuality: "high" });
    pen.fillRect(0, 0, width, height);
    pen.drawImage(image, 0, 0, width, height);
    image.close();
    const blob = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.85));
    return blob ? new File([blob], file.name, { type: blob.type }) : file;
  } catch {
    return file;
  }
}

function hold(input, files) {
  const [transfer, list] = [new DataTransfer(), listOf(input)];
  for (const file of files) transfer.items.add(file);
  input.files = transfer.files;
  chosen.set(input, files);
  const isTooLarge = files.some(({ size }) => size > list.dataset.mostMegabytes * 2 ** 20);
  input.setCustomValidity(isTooLarge ? list.dataset.tooLarge : "");
  for (const image of list.querySelectorAll("img")) URL.revokeObjectURL(image.src);
  list.replaceChildren(
    ...files.map((file) => {
      const button = make("button", { type: "button", className: "outline", title: list.dataset.remove });
      button.setAttribute("aria-label", `${list.dataset.remove}: ${file.name}`);
      button.append(make("img", { src: URL.createObjectURL(file), alt: file.name }));
      button.addEventListener("click", () => {
        hold(input, files.filter((other) => other !== file));
        input.focus();
      });
      return button;
    }),
  );
}

// A camera gives one photo at a time, so each choice adds to the earlier ones.
async function add(input, files) {
  listOf(input).append(listOf(input).dataset.busy);
  const small = [];
  for (const file of files) small.push(await shrunk(file, Number(input.dataset.photos)));
  hold(input, [...(chosen.get(input) ?? []), ...small]);
}

document.addEventListener("change", ({ target }) => {
  if (!target.matches?.("[data-photos]")) return;
  const work = add(target, [...target.files]).finally(() => preparing.delete(work));
  preparing.add(work);
});

// Saving waits for the photos.
let isWaiting = false;
async function saveWhenReady(event) {
  if (!preparing.size) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  if (isWaiting) return;
  isWaiting = true;
  await Promise.allSettled(preparing);
  isWaiting = false;
  event.target.requestSubmit(event.submitter);
}
addEventListener("submit", saveWhenReady, { capture: true });

document.addEventListener("reset", ({ target }) => {
  for (const input of target.querySelectorAll("[data-photos]")) hold(input, []);
});

// Those of a form that was refused.
for (const input of document.querySelectorAll("[data-photos]")) {
  const files = [...listOf(input).querySelectorAll("[data-kept]")].map(({ value }, place) => {
    const bytes = Uint8Array.from(atob(value), (letter) => letter.charCodeAt(0));
    return new File([bytes], `${place + 1}.jpg`, { type: "image/jpeg" });
  });
  if (files.length) hold(input, files);
}
