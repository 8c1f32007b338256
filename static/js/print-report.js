// Prints the report, with its charts at the paper's size whatever the screen's.
"use strict";

const ON_PAPER = { width: 660, height: 196, font: 10 }; // 175 by 52 mm
const ON_SCREEN = { width: null, height: null, font: 13 };

function resizeCharts({ width, height, font }) {
  const fonts = { "font.size": font, "xaxis.title.font.size": font, "yaxis.title.font.size": font };
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    Plotly.relayout(plot, { width, height, autosize: !width, ...fonts });
  }
}

addEventListener("beforeprint", () => resizeCharts(ON_PAPER));
addEventListener("afterprint", () => resizeCharts(ON_SCREEN));
document.getElementById("print")?.addEventListener("click", () => print());
