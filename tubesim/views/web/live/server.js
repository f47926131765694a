// Asking the server, and showing that the page is waiting for it.

const RETRY = 500; // ms
const offline = document.querySelector("#offline");

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The answer to a request or a file. While the server is away it is asked again: none is lost. */
export async function post(path, request) {
  const body = request instanceof Blob ? request : JSON.stringify(request);
  const headers = { "Content-Type": "application/json" };
  for (;;) {
    const response = await fetch(path, { method: "POST", headers, body }).catch(() => null);
    offline.hidden = response !== null;
    if (response) return response.json().catch(() => ({ failure: "tubesim gave no answer." }));
    await pause(RETRY);
  }
}

const jobs = new Set();

/** The page is busy until this promise is settled. */
export function busyWith(promise) {
  const job = promise.catch(reportError).then(() => {
    jobs.delete(job);
    document.body.classList.toggle("busy", jobs.size > 0);
  });
  jobs.add(job);
  document.body.classList.add("busy");
  return job;
}

export async function atRest() {
  while (jobs.size) await Promise.all(jobs);
}
