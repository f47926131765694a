// The results: the report's own sections, with their charts redrawn in place.

const findings = document.querySelector("#findings");
const view = document.querySelector("#view");
const CONFIG = { responsive: true, displayModeBar: false, showTips: false };
// On a touch screen a drag must scroll the page.
const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";

// The charts' library is large, so the form and the numbers do not wait for it.
const script = document.createElement("script");
const plotlyLoaded = new Promise((resolve) => script.addEventListener("load", resolve));
script.src = `assets/${document.body.dataset.plotly}`;
document.head.append(script);

const charts = () => [...findings.querySelectorAll(".chart")];
const nameOf = (chart) => `${chart.closest("section")?.id} ${chart.getAttribute("aria-label")}`;

export async function showFindings(html) {
  const drawn = new Map(charts().map((chart) => [nameOf(chart), chart]));
  const picture = findings.querySelector("#layout img");
  const [scrolled, focused] = [view.scrollTop, document.activeElement?.id];
  findings.innerHTML = html; // from the server's template, which escapes what users wrote
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  for (const chart of charts()) {
    const name = nameOf(chart);
    if (drawn.has(name)) chart.replaceWith(drawn.get(name));
    drawn.delete(name);
  }
  drawn.forEach((chart) => window.Plotly?.purge(chart));
  if (picture) {
    picture.classList.add("outdated");
    findings.querySelector("#layout img")?.replaceWith(picture);
  }
  await plotlyLoaded;
  const drawing = charts().map((chart) => {
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    chart.style.height = `${layout.height}px`;
    return Plotly.react(chart, data, { ...layout, dragmode }, CONFIG);
  });
  view.scrollTop = scrolled;
  await Promise.all(drawing);
}

/** Take from the results with their modes what those change. The charts stay as they are. */
export function showModes(html) {
  const judged = Object.assign(document.createElement("template"), { innerHTML: html }).content;
  for (const selector of ["header", "#stability", "#warning-count", "#warnings", "#results"]) {
    const [old, next] = [findings, judged].map((each) => each.querySelector(selector));
    if (old && next && !old.isEqualNode(next)) old.replaceWith(next);
  }
}

export function showNoModes(reason) {
  const textContent = `Stability could not be judged. ${reason}`;
  Object.assign(findings.querySelector("#stability"), { textContent, className: "quiet" });
}

export const hasLayout = () => findings.querySelector("#layout img") !== null;

export function showLayout(picture) {
  const image = findings.querySelector("#layout img");
  if (image) Object.assign(image, { src: picture, hidden: false, className: "" });
}
