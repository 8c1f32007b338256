// Draws each figure that the server put in the page.
"use strict";

const CHART_OPTIONS = { responsive: true, displaylogo: false, showSendToCloud: false, scrollZoom: false };
const FLAT_BUTTONS = ["zoom2d", "resetScale2d", "toImage"];
const SOLID_BUTTONS = ["resetCameraDefault3d", "toImage"];

let webGL;
function hasWebGL() {
  return (webGL ??= Boolean(document.createElement("canvas").getContext("webgl")));
}

function drawCharts(within) {
  for (const chart of within.querySelectorAll("figure.chart")) {
    // A folded section has no width to draw in.
    if (chart.closest("details:not([open])")) continue;
    const { data, layout } = JSON.parse(chart.querySelector("script").textContent);
    const plot = chart.querySelector(".plot");
    if (layout.scene && !hasWebGL()) {
      plot.hidden = true;
      chart.querySelector(".no-webgl").hidden = false;
      continue;
    }
    // From the usual distance, a surface's labels would fall off the sides of a phone.
    if (layout.scene && plot.clientWidth < plot.clientHeight) {
      for (const axis of "xyz") layout.scene.camera.eye[axis] *= 1.55;
    }
    const modeBarButtons = [layout.scene ? SOLID_BUTTONS : FLAT_BUTTONS];
    Plotly.react(plot, data, layout, { ...CHART_OPTIONS, modeBarButtons });
  }
}

// Plotly keeps listening to the window for a chart that has only been taken off the page.
function eraseCharts(within) {
  for (const plot of within.querySelectorAll(".plot")) Plotly.purge(plot);
}

drawCharts(document);
document.addEventListener("toggle", (event) => drawCharts(event.target), true);
