// Keeping the results those of the latest step that runs. Edits never wait for them.

import { hasLayout, showFindings, showLayout, showModes, showNoModes } from "./findings.js";
import { showPlaceholders } from "./form.js";
import { history } from "./history.js";
import { showInTime } from "./in_time.js";
import { busyWith, pause, post } from "./server.js";

const PATIENCE = 400; // ms that a newer run waits for an older one, before it starts beside it
const MOST_RUNS = 2;
const REST = 700; // ms without a change, before the layout is drawn and the modes are sought

export let shown = null; // the step whose results are shown
let asked = 0; // each call of `followHistory` has the next number
let answered = 0; // that of the results shown
const running = new Set();
let resting;
let slowWork = Promise.resolve();

async function run(step) {
  const { pinned, part, scenario } = history;
  const request = post("change", { draft: step.draft, pinned, part, scenario });
  running.add(request);
  const answer = await request;
  running.delete(request);
  step.faults = answer.faults ?? [{ address: "", label: "", reason: answer.failure, offers: [] }];
  return answer;
}

/** The latest step that runs, from this one back. */
export async function lastGood(from) {
  for (const step of history.backFrom(from)) {
    if (!step.faults) await run(step);
    if (!step.faults.length) return step;
  }
  return null;
}

/** Show the results of the present step, or of the last good one. `told` hears of each answer. */
export function followHistory(told) {
  const number = ++asked;
  clearTimeout(resting);
  const follow = async () => {
    if (running.size) await Promise.race([...running, pause(PATIENCE)]);
    while (number === asked && running.size >= MOST_RUNS) await Promise.race(running);
    for (const step of history.backFrom(history.current)) {
      if (number !== asked) return;
      if (step.faults?.length) continue;
      const answer = await run(step);
      if (answer.findings && number > answered) {
        [answered, shown] = [number, step];
        document.title = `${answer.title} · tubesim`;
        showPlaceholders(answer.placeholders);
        told();
        const drawing = showFindings(answer.findings);
        showInTime(step);
        await drawing;
        if (number === asked) resting = setTimeout(addSlowResults, REST, number);
        return;
      }
      told();
    }
  };
  busyWith(follow());
}

/** One request at a time, and none for results that newer ones are about to replace. */
function addSlowResults(number) {
  const request = { draft: shown.draft, scenario: history.scenario };
  const addLayout = async () => {
    if (number !== asked || !hasLayout()) return;
    const { picture } = await post("layout", request);
    if (picture && number === answered) showLayout(picture);
  };
  const addModes = async () => {
    if (number !== asked) return;
    const { findings, failure, faults } = await post("modes", request);
    if (number !== answered) return;
    if (findings) showModes(findings);
    else showNoModes(failure ?? faults[0].reason);
  };
  slowWork = slowWork.then(addLayout).then(addModes).catch(reportError);
}
