// The case as text, in a dialog.

import { busyWith, post } from "./server.js";

const $ = (selector) => document.querySelector(selector);
const [editor, source, chooser] = ["#editor", "#editor textarea", "#editor input"].map($);

let unedited = "";
let openedName = null; // of the file whose text it holds

const isEdited = () => source.value !== unedited || openedName !== null;

function complain(reason) {
  Object.assign($("#editor .reason"), { hidden: !reason, textContent: reason ?? "" });
  $("#cancel").textContent = isEdited() ? "Discard" : "Cancel";
}

export function openEditor(text, failure) {
  source.value = text ?? "";
  [unedited, openedName] = [source.value, null];
  complain(failure);
  editor.showModal();
  source.setSelectionRange(0, 0);
}

/** `apply` takes the text and any new file's name, and gives the reason if it refuses them. */
export function listenToEditor(apply) {
  source.addEventListener("input", () => complain(null));
  const keepEdits = (event) => {
    if (!editor.open || !isEdited() || (event.key ?? "Escape") !== "Escape") return;
    event.preventDefault();
    complain("The text has been edited. Apply it, or discard it.");
  };
  addEventListener("keydown", keepEdits);
  editor.addEventListener("cancel", (event) => event.target === editor && keepEdits(event));
  $("#cancel").addEventListener("click", () => editor.close());
  $("#open").addEventListener("click", () => chooser.click());

  const read = async (file) => {
    const { text, failure } = await post("decode", new Blob([await file.arrayBuffer()]));
    if (!failure) [source.value, openedName] = [text, file.name.replace(/\.toml$/i, "")];
    chooser.value = "";
    complain(failure);
  };
  chooser.addEventListener("change", () => chooser.files.length && busyWith(read(chooser.files[0])));

  const finish = async () => {
    const failure = isEdited() ? await apply(source.value, openedName) : null;
    complain(failure);
    if (!failure) editor.close();
  };
  $("#apply").addEventListener("click", () => busyWith(finish()));
}
