// The form: showing its values and faults, and telling the page what the user does to it.

import { morph } from "./morph.js";

const form = document.querySelector("#form");
const help = document.querySelector("#help");
const FIRST_HELP = help.textContent;
const TYPING_PAUSE = 600; // ms, after which a number counts without Enter
const BOX = ":is(input, textarea).value";

let values = {}; // as the server last gave them, by address
let placeholders = {}; // the models in use, by address
let marked = new Set(); // the fields and groups that show a fault
let dragged = null; // the slider under the pointer
let unfinished = null; // the text field in the middle of being typed in
// A drag and a spell of typing are gestures. Each has a number, and is one step of the history.
let gestures = 0;
let slide = null;
let spell = null;
let isMorphing = false;
let pause;

const elementAt = (address) => form.querySelector(`[data-at="${CSS.escape(address)}"]`);
const addressOf = (element) => element.closest("[data-at]").dataset.at;

/** Put in new fields. Groups stay open or shut, and the cursor stays where it is. */
export function replaceForm(html, afresh) {
  const active = document.activeElement;
  isMorphing = true; // or a field that is moved or taken away would report a change
  if (afresh) form.replaceChildren();
  const known = new Set(form.querySelectorAll("details"));
  morph(form, html);
  for (const group of afresh ? [] : form.querySelectorAll("details")) {
    if (!known.has(group)) group.open = true;
  }
  if (form.contains(active)) active.focus({ preventScroll: true });
  if (!unfinished?.isConnected) finishTyping();
  isMorphing = false;
  if (afresh) [form.scrollTop, help.textContent] = [0, FIRST_HELP];
}

/** Show the server's values, but not in a field that `isAhead` of them. */
export function showValues(latest, isAhead) {
  values = latest;
  for (const field of form.querySelectorAll(".field")) {
    if (isAhead(field.dataset.at)) continue;
    const { text, slider } = values[field.dataset.at];
    const [box, range] = [field.querySelector(".value"), field.querySelector(".slider")];
    if (box?.options && ![...box.options].some(({ value }) => value === text)) {
      box.add(new Option(text, text));
    }
    if (box && box !== unfinished && box.value !== text) box.value = text;
    if (range && range !== dragged) placeSlider(range, slider);
  }
  showPlaceholders(placeholders);
}

export function showPlaceholders(latest) {
  placeholders = latest;
  for (const list of form.querySelectorAll("select.value")) {
    list.options[0].text = placeholders[addressOf(list)] ?? list.dataset.placeholder;
  }
}

/** Dragging never changes a slider's span. A typed value does, if it lies near or past an end. */
function placeSlider(range, slider) {
  range.disabled = !slider;
  if (!slider) return;
  const share = (slider.value - range.min) / (range.max - range.min);
  const wasSlid = Number(range.dataset.slid) === slider.value;
  if (range.dataset.unit !== slider.unit || !(wasSlid || (share > 0.04 && share < 0.96))) {
    Object.assign(range, { min: slider.low, max: slider.high, step: slider.step });
    range.dataset.unit = slider.unit;
  }
  range.value = slider.value;
  range.dataset.sign = slider.sign;
  range.setAttribute("aria-valuetext", `${slider.value} ${slider.unit}`);
}

/** Each fault goes under its field or group; one that has none, under the field last `edited`. */
export function showFaults(faults, edited) {
  const placed = new Map();
  for (const fault of faults) {
    const element = (fault.address && elementAt(fault.address)) || (edited && elementAt(edited));
    if (element && !placed.has(element)) placed.set(element, fault);
  }
  for (const element of new Set([...marked, ...placed.keys()])) {
    const [fault, reason] = [placed.get(element), element.querySelector(":scope > .reason")];
    element.classList.toggle("wrong", Boolean(fault));
    element.querySelector(":scope > .entry > .value")?.setAttribute("aria-invalid", Boolean(fault));
    const told = JSON.stringify(fault ?? null);
    if (reason.dataset.told === told) continue;
    reason.dataset.told = told;
    reason.replaceChildren(...(fault ? [fault.reason, ...fault.offers.map(offerButton)] : []));
    reason.hidden = !fault;
    const isElsewhere = form.contains(document.activeElement) && !element.matches(":focus-within");
    if (fault && !marked.has(element) && !dragged) reveal(element, !isElsewhere);
  }
  marked = new Set(placed.keys());
}

function offerButton([label, answers]) {
  const button = Object.assign(document.createElement("button"), { textContent: label });
  button.dataset.answers = JSON.stringify(answers);
  return button;
}

/** Bring a new field or part into view, and put the cursor in the field. */
export function showNew(address) {
  const element = elementAt(address);
  if (!element) return;
  reveal(element, true);
  if (!element.matches(".field")) return;
  element.querySelector(".value")?.focus();
  element.querySelector(BOX)?.select();
}

function reveal(element, scrolls) {
  for (let group = element; (group = group.closest("details")); group = group.parentElement) {
    group.open = true;
  }
  if (scrolls) element.scrollIntoView({ block: "nearest" });
}

function finishTyping() {
  clearTimeout(pause);
  unfinished = null;
}

/** `page` has edit(edit, gesture) and takeBack(address, gesture). An edit is the server's `Edit`. */
export function listen(page) {
  const on = (type, selector, handle) =>
    form.addEventListener(type, (event) => {
      if (!isMorphing && event.target.matches(selector)) handle(event.target, event);
    });
  const type = (element, text, partOf) =>
    page.edit({ action: "type", address: addressOf(element), text }, partOf);
  const taken = (menu) => {
    const [option] = menu.selectedOptions;
    menu.value = "";
    return option;
  };

  on("pointerdown", ".slider", (range) => ([dragged, slide] = [range, null]));
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (dragged = null));
  on("input", ".slider", (range) => {
    const box = range.closest(".field").querySelector(".value");
    if (unfinished) commit(unfinished);
    range.dataset.slid = range.value;
    box.value = `${range.dataset.sign} ${range.value} ${range.dataset.unit}`.trim();
    type(range, box.value, (slide ??= ++gestures));
  });
  on("change", ".slider", () => (slide = null));

  on("input", BOX, (box) => {
    clearTimeout(pause);
    if (box !== unfinished) [unfinished, spell] = [box, ++gestures];
    if (box.closest(".number, .grid") && box.value.trim()) {
      pause = setTimeout(() => type(box, box.value, spell), TYPING_PAUSE);
    }
  });
  const commit = (box) => {
    if (box !== unfinished) return;
    finishTyping();
    type(box, box.value, spell);
  };
  on("focusout", BOX, commit);
  on("keydown", ".value", (box, { key }) => {
    if (key === "Enter" && box.matches("input")) commit(box);
    if (key !== "Escape") return;
    const begun = box === unfinished ? spell : null;
    finishTyping();
    page.takeBack(addressOf(box), begun);
  });

  on("change", "select.value", (menu) => type(menu, menu.value));
  on("change", ".pick", (menu) => type(menu, taken(menu).value));
  on("change", ".add, .rivals", (menu) => {
    const { value, dataset } = taken(menu);
    if (value) page.edit({ action: "add", address: value, text: dataset.entry ?? "" });
  });
  on("click", "[data-action]", (button) =>
    page.edit({ action: button.dataset.action, address: addressOf(button) }),
  );
  on("click", "[data-answers]", (button) => {
    const [address, answers] = [addressOf(button), JSON.parse(button.dataset.answers)];
    page.edit({ action: "type", address, text: values[address].text, answers });
  });

  const explain = (element) => {
    const field = element.closest(".field");
    const key = Object.assign(document.createElement("code"), { textContent: field.dataset.key });
    const model = field.querySelector("select.value")?.selectedOptions[0]?.title;
    help.replaceChildren(key, model || field.dataset.help);
  };
  for (const event of ["pointerover", "focusin", "change"]) on(event, ".field *", explain);
}
