// Ties the fields to the work, and the work to the engine.

import { button, byId, capital, download, make } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine, Refused, Replaced } from "./engine.js";
import { ANSWERS, FORMULAS, RULES } from "./examples.js";
import { drawBoard } from "./hand.js";
import { drawFeedback, drawLemmas, drawRun } from "./results.js";
import { EARLIER, followLink, KEYS, keep, link, recall, setting, work } from "./work.js";

/** @typedef {import("./work.js").Work} Work */

const TYPING = 350; // milliseconds of rest before an answer
const editors = {
  formula: new Editor("formula"),
  course: new Editor("course"),
  answer: new Editor("answer"),
  code: new Editor("code"),
};
const engine = new Engine(showPhase);
let pause = 0;
let isTooLarge = false;

/** @param {import("./engine.js").Phase} phase @param {number} progress */
function showPhase(phase, progress) {
  const loading =
    progress < 1 ? `Loading Python, ${Math.floor(100 * progress)}%` : "Starting Python";
  document.body.dataset.phase = phase;
  byId("phase").textContent = { loading, busy: "Working", idle: "Ready", broken: "Failed" }[phase];
  const bar = byId("progress", HTMLProgressElement);
  if (phase === "loading" && progress < 1) bar.value = progress;
  else bar.removeAttribute("value");
}

/** Does a job, and shows its refusal where it belongs. @param {() => Promise<void>} job */
async function attempt(job) {
  clearTimeout(pause);
  for (const editor of Object.values(editors)) editor.draw();
  byId("trouble").replaceChildren();
  byId("output").ariaBusy = "true";
  try {
    await job();
    byId("results").inert = false;
  } catch (error) {
    if (error instanceof Replaced) return;
    if (!(error instanceof Refused)) throw error;
    const editor = Object.entries(editors).find(([field]) => field === error.field)?.[1];
    const isInSight = editor?.area.offsetParent;
    if (isInSight) editor.blame(error.message);
    byId("trouble").append(isInSight ? `Mend the ${error.field} to go on.` : error.message);
    byId("results").inert = true;
    byId("lemmas").replaceChildren();
  }
  byId("output").ariaBusy = "false";
}

function runOptions() {
  const { strategy, heuristic, order, view } = work;
  return { formula: work.formula, code: setting().code, strategy, heuristic, order, view };
}

const steps = () => work.steps.split("\n").filter(Boolean);

/** @param {string[]} wanted */
async function derive(wanted) {
  const board = await engine.ask("hand", { ...setting(), steps: wanted });
  work.steps = board.steps.join("\n");
  save();
  drawBoard(board, wanted.at(-1) ?? "", take);
  byId("save-answer").onclick = () => download("answer.txt", board.text);
}

/** @param {string} step */
const take = (step) => attempt(() => derive([...steps(), step]));

/** What each tab does unasked. The rule's tab does nothing, since that would run its code. */
const TABS = {
  run: async () => drawRun(await engine.ask("run", runOptions())),
  hand: () => derive(steps()),
  async check() {
    if (work.answer.trim()) {
      const feedback = await engine.ask("check", { ...setting(), answer: work.answer });
      drawFeedback(feedback, editors.answer);
    } else {
      engine.abandon();
      byId("feedback").replaceChildren();
    }
  },
  rule: async () => engine.abandon(),
};

const refresh = () => attempt(TABS[/** @type {keyof typeof TABS} */ (work.tab)]);

/** @param {boolean} thorough */
const search = (thorough) =>
  attempt(async () => {
    byId("lemmas").replaceChildren(make("p", "empty", "Searching for a counterexample…"));
    reveal();
    drawLemmas(await engine.ask("lemmas", { code: work.code, thorough }));
  });

/** On a phone the result is below the input. */
function reveal() {
  const output = byId("output");
  if (output.getBoundingClientRect().top > innerHeight / 2) output.scrollIntoView();
}

function save() {
  const wasTooLarge = isTooLarge;
  isTooLarge = !keep();
  if (isTooLarge && !wasTooLarge) notify("This browser cannot keep your work over a reload.");
}

/** @param {(Node | string)[]} words */
function notify(...words) {
  const notice = make("div", "notice", make("p", "", ...words));
  notice.append(button("link", () => notice.remove(), "Dismiss"));
  byId("notices").append(notice);
}

/** @param {keyof Work} key */
const controls = (key) =>
  /** @type {NodeListOf<HTMLInputElement>} */ (document.querySelectorAll(`[name=${key}]`));

/** Makes the page show the work. A choice that the page does not have gives way to its first. */
function reflect() {
  for (const key of KEYS) {
    const all = [...controls(key)];
    if (all[0]?.type === "radio" && !all.some(({ value }) => value === work[key])) {
      work[key] = all[0].value;
    }
    for (const control of all) {
      if (["radio", "checkbox"].includes(control.type))
        control.checked = control.value === work[key];
      else if (control.value !== work[key]) control.value = work[key];
    }
  }
  for (const part of document.querySelectorAll("[data-tabs]")) {
    part.toggleAttribute("hidden", !part.getAttribute("data-tabs")?.includes(work.tab));
  }
  document.body.dataset.tab = work.tab;
  byId("own-course").hidden = work.conventions !== "course";
  byId("about-strategy").textContent = manifest.strategies[work.strategy] ?? "";
}

/** @param {Partial<Work>} changes */
function change(changes, delay = 0) {
  const isAnother = "formula" in changes || "conventions" in changes;
  Object.assign(work, isAnother ? { steps: "" } : {}, changes);
  if ("code" in changes || byId("output").ariaBusy === "true") byId("lemmas").replaceChildren();
  engine.abandon();
  reflect();
  save();
  clearTimeout(pause);
  byId("output").ariaBusy = "true";
  if (delay) pause = setTimeout(refresh, delay);
  else refresh();
}

function arrive() {
  const given = followLink();
  if (given) byId("notices").replaceChildren();
  if (given?.hasCode) {
    notify(
      "This link has Python code, under “Write a rule”. It has not run. Read it before you run it.",
    );
  }
  if (given?.hasReplaced) {
    const restore = () => {
      byId("notices").replaceChildren();
      change(recall(EARLIER));
    };
    notify("A link has replaced your earlier work. ", button("link", restore, "Bring it back"));
  }
  change({ ...work });
}

/** @template {{title: string}} T @param {string} id @param {T[]} examples @param {Partial<Work>} reset */
function offer(id, examples, reset = {}) {
  const menu = byId(id, HTMLSelectElement);
  menu.append(...examples.map(({ title }) => new Option(title)));
  menu.onblur = () => Object.assign(menu, { selectedIndex: 0 }); // so that one can be picked again
  menu.onchange = () => {
    const { title: _, ...example } = examples[menu.selectedIndex - 1] ?? { title: "" };
    change({ ...reset, ...example });
  };
}

/** @param {string} name @param {string[]} values */
function choices(name, values) {
  const labels = values.map((value) => {
    const input = Object.assign(make("input", ""), { type: "radio", name, value });
    return make("label", "", input, name === "view" ? capital(value) : value);
  });
  byId(`${name}-choices`).append(...labels);
}

/** @type {import("./engine.js").Manifest} */
const manifest = await (await fetch("manifest.json")).json();
byId("version").textContent = manifest.version;
const taught = ["block", "dp", "dpll", "cdcl", "tuned"];
choices("strategy", [...new Set([...taught, ...Object.keys(manifest.strategies)])]);
choices("view", ["player", ...manifest.views]);
byId("heuristic").append(...Object.keys(manifest.heuristics).map((name) => new Option(name)));
offer("formula-examples", FORMULAS, { order: "", heuristic: "" });
offer("answer-examples", ANSWERS, { conventions: "" });
offer("code-examples", RULES);
byId("signs").append(
  ...[..."¬∧∨→↔()"].map((sign) => button("", () => editors.formula.insert(sign), sign)),
);

for (const key of KEYS) {
  for (const control of controls(key)) {
    control.addEventListener(control.type.startsWith("text") ? "input" : "change", () => {
      const value = control.type === "checkbox" && !control.checked ? "" : control.value;
      change({ [key]: value }, control.type.startsWith("text") ? TYPING : 0);
    });
  }
}
for (const kind of ["trace", "proof", "dimacs", "latex"]) {
  byId(`save-${kind}`).onclick = async () => {
    try {
      if (byId("output").ariaBusy === "true") return;
      const { name, text } = await engine.ask("export", { ...runOptions(), kind });
      download(name, text);
    } catch (error) {
      if (error instanceof Refused) notify(capital(error.message));
    }
  };
}
byId("again").onclick = () => {
  refresh();
  reveal();
};
byId("stop").onclick = () => engine.stop();
byId("undo").onclick = () => attempt(() => derive(steps().slice(0, -1)));
byId("restart").onclick = () => attempt(() => derive([]));
byId("finish").onclick = () => take("finish");
byId("search").onclick = () => search(false);
byId("search-all").onclick = () => search(true);
byId("typed").onsubmit = (event) => {
  event.preventDefault();
  const field = byId("step", HTMLInputElement);
  take(field.value.trim());
  field.select();
};
byId("share").onclick = async () => {
  const field = byId("link", HTMLInputElement);
  field.value = link();
  byId("copied").textContent = "Copy the link from here.";
  byId("sharing", HTMLDialogElement).showModal();
  field.select();
  const tell = () => byId("copied").replaceChildren("The link is on your clipboard.");
  await navigator.clipboard?.writeText(field.value).then(tell, () => {});
};
addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  const isBusy = document.body.dataset.phase === "busy";
  if (key === "Escape" && isBusy && !byId("sharing", HTMLDialogElement).open) engine.stop();
  if (key === "Enter" && (ctrlKey || metaKey))
    byId(work.tab === "rule" ? "search" : "again").click();
});
addEventListener("hashchange", arrive);
arrive();
