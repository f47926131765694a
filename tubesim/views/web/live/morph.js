// Making the form match new markup. An element that stays is kept, so that a click, a drag or
// typing that has begun on it goes on.

const OWN_ATTRIBUTES = ["open", "hidden"]; // which the user or the page sets
const markupOf = new WeakMap(); // a list's options, as the server wrote them

const identity = (element) =>
  [element.tagName, element.dataset.at ?? element.classList[0], element.dataset.action].join(" ");

export function morph(root, html) {
  const template = document.createElement("template");
  template.innerHTML = html; // from the server's template, which escapes what users wrote
  for (const list of template.content.querySelectorAll("select")) {
    markupOf.set(list, list.innerHTML);
  }
  const addressed = [...root.querySelectorAll("[data-at]")];
  matchChildren(root, template.content, new Map(addressed.map((each) => [identity(each), each])));
}

function matchChildren(parent, fresh, addressed) {
  const others = [...parent.children].filter((child) => !child.dataset.at);
  const wanted = [...fresh.children].map((child) => {
    const index = others.findIndex((other) => identity(other) === identity(child));
    const kept = index < 0 ? addressed.get(identity(child)) : others.splice(index, 1)[0];
    if (kept) match(kept, child, addressed);
    else if (child.matches("details")) adoptKept(child, addressed);
    return kept ?? child;
  });
  const staying = new Set(wanted);
  for (const child of [...parent.children]) if (!staying.has(child)) child.remove();
  wanted.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

/** A new group may hold fields that were elsewhere: those of a channel that became a segment. */
function adoptKept(group, addressed) {
  for (const child of [...group.children].filter((each) => each.dataset.at)) {
    const kept = addressed.get(identity(child));
    if (kept) {
      match(kept, child, addressed);
      child.replaceWith(kept);
    } else if (child.matches("details")) adoptKept(child, addressed);
  }
}

function match(kept, fresh, addressed) {
  for (const { name, value } of fresh.attributes) {
    if (!OWN_ATTRIBUTES.includes(name) && kept.getAttribute(name) !== value) {
      kept.setAttribute(name, value);
    }
  }
  if (fresh.matches("select")) {
    if (markupOf.get(kept) !== markupOf.get(fresh)) kept.replaceChildren(...fresh.children);
    markupOf.set(kept, markupOf.get(fresh));
  } else if (fresh.children.length) {
    matchChildren(kept, fresh, addressed);
  } else if (fresh.textContent && kept.textContent !== fresh.textContent) {
    kept.textContent = fresh.textContent;
  }
}
