// The board on which a user derives by clicking a literal and then a rule.

import { button, byId, capital, make, verdict } from "./dom.js";

/** @typedef {import("./engine.js").Board} Board */
/** @typedef {import("./engine.js").Literal} Literal */

/** The names of steps are ASCII, but the page has one sign for negation. @param {string} text */
const signs = (text) => text.replace(/("(?:[^"\\]|\\.)*")|~/g, (_, quoted) => quoted ?? "¬");

/**
 * @param {Board} board
 * @param {string} tried The step that was asked for last.
 * @param {(step: string) => void} take
 */
export function drawBoard(board, tried, take) {
  /** @type {{literal: Literal, place: number} | null} */
  let picked = null;
  const isOver = board.result !== "UNKNOWN";
  const hadFocus = byId("board-area").contains(document.activeElement);

  /** @param {typeof picked} choice */
  function pick(choice) {
    picked = choice;
    for (const each of byId("board").querySelectorAll("button")) {
      const isHere = each.dataset.place === String(choice?.place);
      each.ariaPressed = String(isHere && each.textContent === choice?.literal.text);
      each.classList.toggle("opposite", isHere && each.textContent === choice?.literal.opposite);
    }
    byId("picked").textContent = choice ? `Apply to ${choice.literal.text}` : "Apply a rule";
    byId("negate").hidden = !choice;
  }

  /** @param {Literal} literal @param {number} place */
  function drawLiteral(literal, place) {
    const toggle = () => pick(made.ariaPressed === "true" ? null : { literal, place });
    const made = button(`literal is-${literal.value}`, toggle, literal.text);
    made.dataset.place = String(place);
    if (literal.value !== null) made.ariaLabel = `${literal.text}, ${literal.value}`;
    return made;
  }

  /** @param {Literal[][]} clauses @param {number} index */
  function drawFormula(clauses, index) {
    const isFalse = (/** @type {Literal[]} */ clause) => clause.every((x) => x.value === false);
    const drawn = clauses.map((clause) => {
      const look = isFalse(clause) ? "falsified" : clause.some((x) => x.value) ? "satisfied" : "";
      const literals = clause.map((literal) => drawLiteral(literal, index + 1));
      return make("span", `clause ${look}`, ...(literals.length ? literals : ["□"]));
    });
    const name = board.trail ? "Clauses" : `Formula ${board.formulas.length > 1 ? index + 1 : ""}`;
    const state = !clauses.length ? "empty, so satisfied" : clauses.some(isFalse) ? "conflict" : "";
    const heading = make("h3", "", name, make("span", clauses.length ? "bad" : "good", state));
    return make("div", "formula", heading, make("div", "clauses", ...drawn));
  }

  /** @param {string} rule */
  function apply(rule) {
    const place = picked && board.formulas.length > 1 ? ` in ${picked.place}` : "";
    take(picked ? `${rule} ${picked.literal.text}${place}` : rule);
  }

  /** A course's name for a rule may have several words. @param {string} step */
  const ruleOf = (step) =>
    board.rules
      .filter((rule) => `${step} `.startsWith(`${rule} `))
      .reduce((longest, rule) => (rule.length > longest.length ? rule : longest), "");

  /** @param {import("./engine.js").Offer} offer */
  const drawOffer = ({ name, effect }) =>
    button("offer", () => take(name), make("b", "", signs(name)), " ", make("span", "", effect));

  const levels = (board.trail ?? []).map((literals, level) =>
    make("span", "level", make("small", "", `level ${level}`), ` ${literals.join(", ") || "–"}`),
  );
  const trail = make("div", "formula", make("h3", "", "Trail"), make("div", "clauses", ...levels));
  byId("board").replaceChildren(
    ...board.formulas.map(drawFormula),
    ...(board.trail ? [trail] : []),
  );
  byId("rules").replaceChildren(...board.rules.map((rule) => button("", () => apply(rule), rule)));
  byId("offers").replaceChildren(...board.offers.map(drawOffer));
  byId("history").textContent = signs(board.text);
  byId("moves").hidden = isOver;
  byId("undo", HTMLButtonElement).disabled = board.steps.length === 0;
  byId("restart", HTMLButtonElement).disabled = board.steps.length === 0;
  byId("hint", HTMLButtonElement).disabled = board.offers.length === 0;
  byId("finish", HTMLButtonElement).disabled = board.offers.length === 0;
  byId("negate").onclick = () => {
    if (!picked) return;
    const { text, opposite } = picked.literal;
    pick({ ...picked, literal: { text: opposite, opposite: text, value: null } });
  };
  pick(null);

  const said = byId("said");
  byId("hint").onclick = () =>
    said.replaceChildren(make("p", "", "Try this:"), ...board.offers.slice(0, 1).map(drawOffer));
  if (board.ambiguous) {
    const fitting = board.offers.filter(({ name }) => ruleOf(name) === ruleOf(tried));
    said.replaceChildren(make("p", "", capital(signs(board.refusal))), ...fitting.map(drawOffer));
  } else if (board.refusal) {
    said.replaceChildren(make("p", "refusal", signs(board.refusal)));
  } else if (board.result === "SAT") {
    const model = board.model.join(", ");
    const words = model ? `Checked, with the model ${model}.` : "Checked. Any assignment will do.";
    said.replaceChildren(verdict("good", "SAT", words));
  } else if (isOver) {
    said.replaceChildren(verdict("bad", "UNSAT", "Checked. The formula has no model."));
  } else {
    const last = board.steps.length ? `Took ${signs(board.steps.at(-1) ?? "")}. ` : "";
    const next = board.offers.length ? "Pick a literal, and then a rule." : "No rule applies.";
    said.replaceChildren(make("p", "quiet", last + next));
  }
  if (hadFocus && !byId("board-area").contains(document.activeElement)) byId("board").focus();
}
