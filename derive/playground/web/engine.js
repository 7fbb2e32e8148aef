// The page's side of the worker. derive/playground/jobs.py answers the questions.

/**
 * @typedef {object} Manifest
 * @property {string} version
 * @property {number} bytes
 * @property {object} lock
 * @property {string[]} views
 * @property {Record<string, string>} strategies
 * @property {Record<string, string>} heuristics
 *
 * @typedef {{progress?: number, ready?: true, answer?: string, crash?: string}} Report
 * @typedef {"loading" | "idle" | "busy" | "broken"} Phase
 * @typedef {"SAT" | "UNSAT" | "UNKNOWN"} Result
 * @typedef {Record<"formula" | "strategy" | "heuristic" | "order" | "code" | "view", string>} Run
 * @typedef {Record<"formula" | "course" | "code", string>} Setting
 * @typedef {{text: string, opposite: string, value: boolean | null}} Literal
 * @typedef {{name: string, effect: string}} Offer
 * @typedef {{line: number, cause: string, details: string[]}} Slip
 *
 * @typedef {object} Board
 * @property {string[]} steps
 * @property {Result} result
 * @property {string[]} model
 * @property {string[]} rules
 * @property {Offer[]} offers
 * @property {string} text
 * @property {Literal[][][]} formulas
 * @property {string[][] | null} trail
 * @property {string} refusal
 * @property {boolean} ambiguous
 *
 * @typedef {object} Jobs Each is a question and its answer.
 * @property {[Run, {result: Result, reason: string, steps: number, warnings: string[],
 *   model: string[], page: string, notice: string}]} run
 * @property {[Run & {kind: string}, {name: string, text: string}]} export
 * @property {[Setting & {steps: string[]}, Board]} hand
 * @property {[Setting & {answer: string},
 *   {status: string, conclusion: string, notes: string[], slips: Slip[]}]} check
 * @property {[{code: string, thorough: boolean}, {holds: boolean, report: string}]} lemmas
 *
 * @typedef {{text: string, settle: (answer: string | Error) => void}} Question
 */

const PATIENCE = 3000; // milliseconds; about what a new worker costs

/** What derive has refused, and the text field that it is about. */
export class Refused extends Error {
  /** @param {string} message @param {string | null} field */
  constructor(message, field) {
    super(message);
    this.field = field;
  }
}

/** The fate of a question that a later one has replaced. */
export class Replaced extends Error {}

/** Only the latest question counts. A job is stopped by ending its worker. */
export class Engine {
  /** @type {Worker | null} */
  #worker = null;
  /** @type {Question | null} */
  #running = null;
  /** @type {Question | null} */
  #waiting = null;
  #ready = false;
  #impatience = 0;
  #show;

  /** @param {(phase: Phase, progress: number) => void} show */
  constructor(show) {
    this.#show = show;
    this.#start();
  }

  /**
   * @template {keyof Jobs} J
   * @param {J} job
   * @param {Jobs[J][0]} given
   * @returns {Promise<Jobs[J][1]>}
   */
  async ask(job, given) {
    this.abandon();
    /** @type {string | Error} */
    const answer = await new Promise((settle) => {
      this.#waiting = { text: JSON.stringify({ job, given }), settle };
      if (this.#worker) this.#advance();
      else this.#start();
    });
    if (answer instanceof Error) throw answer;
    const { value, error, field } = JSON.parse(answer);
    if (error !== undefined) throw new Refused(error, field);
    return value;
  }

  /** Nobody waits for the open questions any more. */
  abandon() {
    this.#settle(new Replaced());
    if (this.#running) this.#impatience ||= setTimeout(() => this.#start(), PATIENCE);
  }

  stop() {
    this.#settle(new Refused("Stopped.", null));
    this.#start();
  }

  /** @param {Error} fate */
  #settle(fate) {
    this.#running?.settle(fate);
    this.#waiting?.settle(fate);
    this.#waiting = null;
  }

  #finish() {
    clearTimeout(this.#impatience);
    [this.#running, this.#impatience] = [null, 0];
  }

  #end() {
    this.#finish();
    this.#worker?.terminate();
    [this.#worker, this.#ready] = [null, false];
  }

  #start() {
    this.#end();
    // A worker from a blob is bound by the page's policy, so no rule can reach another host.
    const source = `import ${JSON.stringify(new URL("worker.js", import.meta.url))}`;
    const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    this.#worker = new Worker(address, { type: "module" });
    this.#worker.onmessage = ({ data }) => this.#hear(data);
    this.#worker.onerror = ({ message }) => this.#hear({ crash: message ?? "it did not load" });
    this.#show("loading", 0);
  }

  /** @param {Report} report */
  #hear({ progress, answer, crash }) {
    if (progress !== undefined) {
      this.#show("loading", progress);
    } else if (crash !== undefined) {
      this.#settle(
        new Refused(`Python has stopped, and will start anew next time: ${crash}`, null),
      );
      this.#end();
      this.#show("broken", 0);
    } else {
      if (answer !== undefined) this.#running?.settle(answer);
      this.#finish();
      this.#ready = true;
      this.#advance();
    }
  }

  #advance() {
    if (!this.#ready || this.#running) return;
    [this.#running, this.#waiting] = [this.#waiting, null];
    if (this.#running) this.#worker?.postMessage(this.#running.text);
    this.#show(this.#running ? "busy" : "idle", 1);
  }
}
