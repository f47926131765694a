// The one history of the case, which outlasts a reload.
//
// A step has the `draft`, a case as text that only the server reads; the `origin`, which says what
// it was started from; and the `address` and the `gesture` of the edit that made it. Its `faults`
// are known once it has been refused or run.

const STORED = `tubesim ${document.body.dataset.launch}`;
const MOST_STEPS = 1000;

export const history = {
  steps: [],
  index: -1, // of the step in the form; Redo has those after it
  pinned: null, // a draft
  part: "", // the identity of the part whose charts are shown
  scenario: "", // that of the scenario whose results are shown

  get current() {
    return this.steps[this.index];
  },
  /** The step that an edit starts from. A drag, or one spell of typing, is one step. */
  baseOf(gesture) {
    const goesOn = gesture && this.current.gesture === gesture && this.index > 0;
    return this.steps[this.index - (goesOn ? 1 : 0)];
  },
  /** Put a step after `base`, in place of all later ones. One that changes nothing is left out. */
  add(step, base = this.current) {
    const isSame = step.draft === base?.draft && step.origin.id === base.origin.id;
    if (isSame && base === this.current) return;
    this.steps = [...this.steps.slice(0, this.steps.indexOf(base) + 1), ...(isSame ? [] : [step])];
    this.steps = this.steps.slice(-MOST_STEPS);
    this.index = this.steps.length - 1;
  },
  /** The steps from this one back to the first. */
  backFrom(step) {
    return this.steps.slice(0, this.steps.indexOf(step) + 1).reverse();
  },

  /** If the browser has no room for all the steps, those nearest the present one are kept. */
  save() {
    for (let reach = this.steps.length; reach >= 1; reach = Math.floor(reach / 2)) {
      const first = Math.max(this.index - reach + 1, 0);
      const steps = this.steps.slice(first, this.index + reach);
      const kept = { ...this, current: undefined, steps, index: this.index - first };
      try {
        const lasting = (name, value) => (["faults", "gesture"].includes(name) ? undefined : value);
        sessionStorage.setItem(STORED, JSON.stringify(kept, lasting));
        return true;
      } catch {
        // Try again with half as many.
      }
    }
    return false;
  },
  restore() {
    try {
      Object.assign(this, JSON.parse(sessionStorage.getItem(STORED)));
    } catch {
      // The browser allows no storage.
    }
  },
};
