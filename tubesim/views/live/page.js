// The live page: it holds the case, sends each change, and shows the answer.

import { hasLayout, showFindings, showLayout } from "./findings.js";
import { focusField, listen, replaceForm, showErrors, showValues } from "./form.js";

const $ = (selector) => document.querySelector(selector);
const REST = 700; // ms without a change, before the slow picture of the layout is drawn
const MOST_UNDONE = 100;
const STORED = `tubesim ${document.body.dataset.launch}`;

// A draft is a case as text that only the server reads.
let draft = ""; // in the form
let good = ""; // whose results are shown
let pinned = null;
let fileName = "case";
const earlier = []; // the drafts that Undo goes back to
const typed = new Map(); // by key, the texts that the draft has not taken yet
const opened = new Set(); // the keys of fields that were added, and are still empty
let gesture = null; // the key that is being dragged or typed, which is one step to undo
let formDigest = "";
let toFocus = null;
let suggestions = {}; // by key, the text that a field starts with when it is added
let part = ""; // the path of the part whose charts are shown
let resting;

async function post(path, request) {
  const headers = { "Content-Type": "application/json" };
  try {
    const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(request) });
    return await response.json();
  } catch {
    return { failure: "tubesim no longer answers. Start it again in the terminal." };
  }
}

// One job runs at a time, in order. Changes that come meanwhile go together in the next.
let queue = Promise.resolve();
let jobs = 0;
let updateIsQueued = false;

function inTurn(job) {
  jobs += 1;
  document.body.classList.add("busy");
  queue = queue.then(job).catch(reportError);
  queue = queue.then(() => document.body.classList.toggle("busy", --jobs > 0));
}

function update() {
  if (updateIsQueued) return;
  updateIsQueued = true;
  inTurn(async () => {
    updateIsQueued = false;
    const sent = new Map(typed);
    const request = { draft, typed: Object.fromEntries(sent), opened: [...opened], pinned };
    const answer = await post("change", { ...request, part, form_digest: formDigest });
    if (answer.failure) return showStale(answer.failure);
    for (const [key, text] of sent) {
      if (typed.get(key) === text && !answer.refused.includes(key)) typed.delete(key);
    }
    await show(answer, false);
  });
}

/** Take another case: `source` has a start, a text or a draft. Gives the reason if it fails. */
async function load(source, afresh) {
  const answer = await post("change", { ...source, pinned, part });
  if (answer.failure) return answer.failure;
  typed.clear();
  opened.clear();
  gesture = null;
  await show(answer, afresh);
}

async function show(answer, afresh) {
  draft = answer.draft;
  formDigest = answer.form_digest;
  for (const key of opened) if (answer.values[key]?.text) opened.delete(key);
  if (afresh) $("#view").scrollTop = 0;
  if (answer.form !== null) replaceForm(answer.form, afresh);
  showValues(answer.values, typed);
  showErrors(answer.errors);
  if (toFocus in answer.values && !updateIsQueued) {
    focusField(toFocus);
    toFocus = null;
  }
  showStale(answer.errors.map(({ label, reason }) => (label && `${label}: `) + reason)[0]);
  clearTimeout(resting);
  if (answer.findings !== null) {
    [good, suggestions] = [draft, answer.suggestions];
    document.title = `${answer.title} · tubesim`;
    await showFindings(answer.findings);
    if (hasLayout()) resting = setTimeout(drawLayout, REST);
  }
  $("#undo").disabled = !earlier.length;
  for (const button of ["#pin", "#save-case", "#save-report"]) $(button).disabled = !good;
  $("#pin").setAttribute("aria-pressed", pinned !== null);
  $("#pin").textContent = pinned === null ? "Pin" : "Unpin";
  try {
    const kept = { draft, pinned, fileName, start: $("#start").value };
    sessionStorage.setItem(STORED, JSON.stringify(kept));
  } catch {
    // The case is too large to outlast a reload.
  }
}

function showStale(reason) {
  const text = `${reason}${good ? " The last good result is shown." : ""}`;
  Object.assign($("#stale"), { hidden: !reason, textContent: reason ? text : "" });
  document.body.classList.toggle("stale", Boolean(reason));
}

async function drawLayout() {
  const asked = good;
  const { picture } = await post("layout", { draft: asked });
  if (picture && asked === good) showLayout(picture);
}

function remember(before) {
  if (before && earlier.at(-1) !== before) earlier.push(before);
  if (earlier.length > MOST_UNDONE) earlier.shift();
}

const page = {
  set(key, text, finished) {
    if (gesture !== key) remember(draft);
    gesture = finished ? null : key;
    typed.delete(key); // so that the latest change comes last
    typed.set(key, text);
    update();
  },
  revert(key) {
    typed.delete(key);
    update();
  },
  add(key) {
    opened.add((toFocus = key));
    if (key in suggestions) page.set(key, suggestions[key], true);
    else update();
  },
  rearrange(key, action) {
    inTurn(async () => {
      remember(draft);
      const failure = await load({ draft, rearrange: [key, action] }, false);
      if (failure) showStale(failure);
    });
  },
  remove(key) {
    for (const keys of [opened, typed]) {
      for (const each of keys.keys()) if (`${each}.`.startsWith(`${key}.`)) keys.delete(each);
    }
    page.set(key, "", true);
  },
};
listen(page);

function startFrom(start) {
  inTurn(async () => {
    remember(draft);
    part = "";
    fileName = start.replace(/\.toml$/, "");
    const failure = await load({ start }, true);
    if (failure) showStale(failure);
  });
}

$("#start").addEventListener("change", ({ target }) => startFrom(target.value));

$("#findings").addEventListener("change", ({ target }) => {
  part = target.value;
  update();
});

$("#undo").addEventListener("click", () =>
  inTurn(async () => {
    const failure = await load({ draft: earlier.pop() ?? draft }, false);
    if (failure) showStale(failure);
  }),
);

$("#pin").addEventListener("click", () =>
  inTurn(() => {
    pinned = pinned === null ? good : null;
    update();
  }),
);

function download(button, path, suffix, type) {
  const label = $(button).textContent;
  $(button).addEventListener("click", async () => {
    if ($(button).textContent !== label) return;
    $(button).textContent = "Writing…";
    await queue; // for what was typed last. The page then goes on while the file is written.
    const name = fileName + suffix;
    const { text, failure } = await post(path, { draft: good });
    $(button).textContent = label;
    if (failure) return showStale(failure);
    const href = URL.createObjectURL(new Blob([text], { type }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}
download("#save-case", "case", ".toml", "application/toml");
download("#save-report", "report", ".html", "text/html");

// The case as text. A file that is opened here is read by the browser, never by the server.
const [editor, source, chooser] = ["#editor", "#editor textarea", "#editor input"].map($);
const complain = (reason) =>
  Object.assign($("#editor .reason"), { hidden: !reason, textContent: reason });
let openedName = null;

document.addEventListener("click", ({ target }) => {
  if (!target.matches(".as-text")) return;
  inTurn(async () => {
    const { text, failure } = await post("case", { draft });
    source.value = text ?? "";
    openedName = null;
    complain(failure);
    editor.showModal();
    source.setSelectionRange(0, 0);
  });
});
$("#open").addEventListener("click", () => chooser.click());
chooser.addEventListener("change", async () => {
  const [file] = chooser.files;
  source.value = await file.text();
  openedName = file.name.replace(/\.toml$/i, "");
  chooser.value = "";
});
$("#cancel").addEventListener("click", () => editor.close());
$("#apply").addEventListener("click", () =>
  inTurn(async () => {
    const before = draft;
    const failure = await load({ text: source.value }, openedName !== null);
    complain(failure);
    if (failure) return;
    remember(before);
    $("#undo").disabled = false;
    if (openedName !== null) [fileName, $("#start").value] = [openedName, ""];
    editor.close();
  }),
);

// A reload goes on from where the page was.
inTurn(async () => {
  const kept = JSON.parse(sessionStorage.getItem(STORED));
  const first = $("#start option[selected]").value;
  if (kept) [pinned, fileName, $("#start").value] = [kept.pinned, kept.fileName, kept.start];
  if (!kept || (await load({ draft: kept.draft }, true))) {
    [pinned, $("#start").value] = [null, first];
    startFrom(first);
  }
});
