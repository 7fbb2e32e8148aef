// Draws the answers of the jobs, apart from the board.

import { button, byId, capital, make, verdict } from "./dom.js";

/** @typedef {import("./engine.js").Jobs} Jobs */

// A view is a page of derive's, in a sandbox. This fits it into ours.
const FITTING = `<style>
  body { max-width: none; padding: 0; display: flow-root; }
  h1, #view { display: none; }
  section { border-color: #8884; }
  nav button { border: 1px solid #8886; border-radius: 8px; background: none; cursor: pointer; }
  nav #next:enabled { border-color: #4f46e5; background: #4f46e5; color: white; }
  nav input { accent-color: #6d66f0; min-width: 6em; }
</style><script>
  new ResizeObserver(() => parent.postMessage(document.body.offsetHeight, "*"))
    .observe(document.body);
</script>`;

addEventListener("message", ({ source, data }) => {
  const frame = document.querySelector("iframe");
  if (frame && source === frame.contentWindow) frame.style.height = `${Number(data) + 4}px`;
});

/** @param {Jobs["run"][1]} run */
export function drawRun({ result, reason, steps, model, warnings, page, notice }) {
  const count = `${steps.toLocaleString("en")} step${steps === 1 ? "" : "s"}`;
  const found =
    model.length && model.length <= 12 ? `Satisfied by ${model.join(", ")}` : "Satisfiable";
  const line = {
    SAT: verdict("good", "SAT", `${found}. Checked, in ${count}.`),
    UNSAT: verdict("bad", "UNSAT", `Unsatisfiable. Checked, in ${count}.`),
    UNKNOWN: verdict("open", "UNKNOWN", `After ${count}: ${reason}.`),
  }[result];
  byId("verdict").replaceChildren(line, ...warnings.map((each) => make("p", "warning", each)));
  byId("save-proof", HTMLButtonElement).disabled = result !== "UNSAT";
  // A new frame, since a new page in the old one would go into the browser's history.
  const frame = make("iframe", "");
  frame.sandbox.add("allow-scripts");
  frame.title = "The derivation";
  frame.style.height = document.querySelector("iframe")?.style.height ?? "";
  frame.srcdoc = page + FITTING;
  byId("page").replaceChildren(notice ? make("p", "empty", capital(notice)) : frame);
}

/** @param {Jobs["check"][1]} feedback @param {import("./editor.js").Editor} editor */
export function drawFeedback({ status, conclusion, notes, slips }, editor) {
  const look = status === "verified" ? "good" : status === "unfinished" ? "open" : "bad";
  const drawn = slips.map(({ line, cause, details }) => {
    const place = button("link", () => editor.goTo(line), `Line ${line}`);
    const more = details.map((detail) => make("p", "quiet", detail));
    return make("div", "slip", make("p", "", place, `: ${cause}`), ...more);
  });
  byId("feedback").replaceChildren(
    verdict(look, capital(status), `${capital(conclusion)}.`),
    ...drawn,
    ...notes.map((note) => make("p", "quiet", note)),
  );
  editor.draw(slips);
}

/** @param {Jobs["lemmas"][1]} lemmas */
export function drawLemmas({ holds, report }) {
  const rows = /^(preservation|termination|success|failure) +(\w+) +(.*)\n/gm;
  const cards = [...report.matchAll(rows)].map(([, name = "", word = "", rest = ""]) => {
    const look = word === "holds" ? "good" : word.toLowerCase() === "fails" ? "bad" : "open";
    const heading = make(
      "p",
      "",
      make("b", "", capital(name)),
      make("span", `badge ${look}`, word),
    );
    return make("div", "lemma", heading, make("p", "quiet", rest));
  });
  byId("lemmas").replaceChildren(
    holds
      ? verdict("good", "No counterexample", "That is evidence within a bound, and not a proof.")
      : verdict("bad", "Not verified", "A lemma fails, or could not be decided."),
    make("div", "cards", ...cards),
    make("pre", "report", report.replace(rows, "").trim()),
  );
}
