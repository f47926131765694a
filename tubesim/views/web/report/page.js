"use strict";
const charts = [...document.querySelectorAll(".chart")];
const config = { responsive: true, displayModeBar: false, showTips: false };
// On a touch screen a drag must scroll the page.
const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";

const drawn = charts.map((chart) => {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  return Plotly.newPlot(chart, data, { ...layout, dragmode }, config);
});
Promise.all(drawn).then(() => document.body.classList.add("drawn"));

// Charts do not follow the paper's width by themselves, and closed tables would not print.
const PAPER_WIDTH = 680; // as in the style sheet
let opened = [];
addEventListener("beforeprint", () => {
  opened = [...document.querySelectorAll("details:not([open])")];
  opened.forEach((details) => (details.open = true));
  charts.forEach((chart) => Plotly.relayout(chart, { width: PAPER_WIDTH }));
});
addEventListener("afterprint", () => {
  opened.forEach((details) => (details.open = false));
  charts.forEach((chart) => Plotly.relayout(chart, { width: null, height: chart.layout.height }));
});
