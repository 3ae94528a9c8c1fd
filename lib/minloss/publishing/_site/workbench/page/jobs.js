// Run the solver in a worker, so that the page never waits for it.

import { recheck } from "./recheck.js";

/** Up to this many modes a job is over in a moment, and may end before the next begins. */
const QUICK = 6;
/** After this many milliseconds, a larger job shows what it has in place of the old result. */
const PATIENCE = 150;

/**
 * Return `{ solve, cancel }`. `report` gets `{ K, designs, busy, fault }`, where the designs
 * are a map from the support, and each has the bounds of its recheck.
 */
export function jobs(source, report) {
  const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  let worker, job, waiting, timer, overdue;

  function begin(K) {
    job = { K, designs: new Map(), busy: true };
    try {
      worker ??= Object.assign(new Worker(address), { onmessage: receive, onerror: fail });
      worker.postMessage(K);
    } catch (error) {
      fail(error);
    }
  }

  function receive({ data }) {
    if (data) {
      job.designs.set(data.support, { ...data, ...recheck(job.K, data) });
      if (overdue) report(job);
      return;
    }
    const done = job, next = waiting;
    forget();
    report({ ...done, busy: Boolean(next) });
    if (next) begin(next);
  }

  function fail(error) {
    const { K, designs } = waiting ? { K: waiting, designs: new Map() } : job;
    cancel();
    report({
      K,
      designs,
      busy: false,
      fault: error.message || "the browser did not start it",
    });
  }

  function forget() {
    clearTimeout(timer);
    job =
      waiting =
      timer =
      overdue =
        null;
  }

  function stop() {
    if (!job || !worker) return;
    worker.onmessage = worker.onerror = null;
    worker.terminate();
    worker = null;
  }

  function cancel() {
    stop();
    forget();
  }

  function solve(K) {
    if (job && K.length <= QUICK && K.length === job.K.length) {
      waiting = K;
      return;
    }
    stop();
    waiting = null;
    if (K.length > QUICK) timer ??= setTimeout(() => report(overdue = job), PATIENCE);
    begin(K);
    if (overdue) report(job);
  }

  return { solve, cancel };
}
