// The form: showing its values and errors, and telling the page what the user does to it.

const form = document.querySelector("#form");
const help = document.querySelector("#help");
const FIRST_HELP = help.textContent;
const TYPING_PAUSE = 600; // ms, after which a number counts without Enter

let values = {}; // as the server last gave them, by key
const BOX = ":is(input, textarea).value";
let dragged = null; // the slider under the pointer
let unfinished = null; // the text field in the middle of being typed in
let pause;

const fieldOf = (key) => form.querySelector(`.field[data-key="${CSS.escape(key)}"]`);
const keyOf = (element) => element.closest("[data-key]").dataset.key;

/** Put in new fields. Groups stay open or shut, and the cursor stays in its field. */
export function replaceForm(html, afresh) {
  const groups = () => [...form.querySelectorAll("details")];
  const wasOpen = new Map(afresh ? [] : groups().map((group) => [keyOf(group), group.open]));
  const isNew = (group) => !afresh && !wasOpen.has(keyOf(group));
  const active = form.contains(document.activeElement) ? document.activeElement : null;
  const [typing, scrolled] = [unfinished, form.scrollTop];
  unfinished = dragged = null;
  form.inert = true; // or the field that is taken away would report a change
  form.innerHTML = html; // from the server's template, which escapes what users wrote
  form.inert = false;
  for (const group of groups()) {
    group.open = isNew(group) || (wasOpen.get(keyOf(group)) ?? group.open);
  }
  form.scrollTop = afresh ? 0 : scrolled;
  if (afresh) help.textContent = FIRST_HELP;
  const successor = active?.id && document.getElementById(active.id);
  if (!successor) groups().findLast(isNew)?.scrollIntoView({ block: "nearest" });
  if (successor) successor.focus({ preventScroll: true });
  if (successor && active === typing) (unfinished = successor).value = typing.value;
}

/** Show the server's values, but for the fields whose own text is in `typed`. */
export function showValues(latest, typed) {
  values = latest;
  for (const field of form.querySelectorAll(".field")) {
    const { text, slider, placeholder } = values[field.dataset.key];
    const [box, range] = [field.querySelector(".value"), field.querySelector(".slider")];
    const shown = typed.get(field.dataset.key) ?? text;
    if (box?.options) {
      box.options[0].text = placeholder ?? box.dataset.placeholder;
      if (![...box.options].some(({ value }) => value === shown)) box.add(new Option(shown, shown));
    }
    if (box && box !== unfinished && box.value !== shown) box.value = shown;
    if (range && range !== dragged && !typed.has(field.dataset.key)) placeSlider(range, slider);
  }
}

/** A slider keeps its span until its value comes to an end of it, so that it does not jump. */
function placeSlider(range, slider) {
  range.hidden = !slider;
  if (!slider) return;
  const share = (slider.value - range.min) / (range.max - range.min);
  if (range.dataset.unit !== slider.unit || !(share > 0.04 && share < 0.96)) {
    Object.assign(range, { min: slider.low, max: slider.high, step: slider.step });
    range.dataset.unit = slider.unit;
  }
  range.value = slider.value;
  range.dataset.sign = slider.sign;
  range.setAttribute("aria-valuetext", `${slider.value} ${slider.unit}`);
}

export function showErrors(errors) {
  for (const field of form.querySelectorAll(".field")) {
    const error = errors.find(({ key }) => key === field.dataset.key);
    const isNew = error && !field.classList.contains("wrong");
    field.classList.toggle("wrong", Boolean(error));
    field.querySelector(".value")?.setAttribute("aria-invalid", Boolean(error));
    Object.assign(field.querySelector(".reason"), { hidden: !error, textContent: error?.reason });
    if (isNew && !dragged) reveal(field);
  }
}

export function focusField(key) {
  const field = fieldOf(key);
  if (!field) return;
  reveal(field);
  field.querySelector(".value")?.focus();
  field.querySelector(BOX)?.select();
}

function reveal(field) {
  for (let group = field; (group = group.parentElement.closest("details")); ) group.open = true;
  field.scrollIntoView({ block: "nearest" });
}

/** `page` has set(key, text, finished), revert(key), add(key), remove(key) and
 * rearrange(key, action). */
export function listen(page) {
  const on = (type, selector, handle) =>
    form.addEventListener(type, (event) => {
      if (!form.inert && event.target.matches(selector)) handle(event.target, event);
    });
  const finishTyping = () => {
    clearTimeout(pause);
    unfinished = null;
  };
  const taken = (menu) => {
    const picked = menu.value;
    menu.value = "";
    return picked;
  };
  const slide = (range, finished) => {
    const text = `${range.dataset.sign} ${range.value} ${range.dataset.unit}`.trim();
    range.closest(".field").querySelector(".value").value = text;
    page.set(keyOf(range), text, finished);
  };

  on("pointerdown", ".slider", (range) => (dragged = range));
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => (dragged = null));
  on("input", ".slider", (range) => slide(range, false));
  on("change", ".slider", (range) => slide(range, true));

  on("input", BOX, (box) => {
    finishTyping();
    unfinished = box;
    if (box.closest(".number, .grid") && box.value.trim()) {
      pause = setTimeout(() => page.set(keyOf(box), box.value, false), TYPING_PAUSE);
    }
  });
  const commit = (box) => {
    if (box !== unfinished) return;
    finishTyping();
    page.set(keyOf(box), box.value, true);
  };
  on("focusout", BOX, commit);
  on("keydown", BOX, (box, { key }) => {
    if (key === "Enter" && box.matches("input")) commit(box);
    if (key === "Escape") {
      finishTyping();
      page.revert(keyOf(box));
    }
  });

  on("change", "select.value", (menu) => page.set(keyOf(menu), menu.value, true));
  on("change", ".pick", (menu) => page.set(keyOf(menu), taken(menu), true));
  on("change", ".add", (menu) => {
    if (!("entry" in menu.selectedOptions[0].dataset)) return page.add(taken(menu));
    const [, kind, list] = taken(menu).match(/(\w+) (.*)/);
    page.rearrange(list, kind);
  });
  on("click", "[data-action]", (button) => page.rearrange(keyOf(button), button.dataset.action));
  on("change", ".rivals", (menu) => {
    const [key, rival] = [keyOf(menu), taken(menu)];
    if (!values[key].text) page.remove(key);
    else page.revert(key);
    page.add(rival);
  });
  on("click", ".remove", (button) => page.remove(keyOf(button)));

  const explain = (element) => {
    const field = element.closest(".field");
    const key = Object.assign(document.createElement("code"), { textContent: field.dataset.key });
    const model = field.querySelector("select.value")?.selectedOptions[0]?.title;
    help.replaceChildren(key, model || field.dataset.help);
  };
  for (const type of ["pointerover", "focusin", "change"]) on(type, ".field *", explain);
}
