// The user's work: what is kept over a reload, and what a link carries.

import { FORMULAS, RULES } from "./examples.js";

const FRESH = {
  tab: "run",
  formula: FORMULAS[0]?.formula ?? "",
  strategy: "dpll",
  heuristic: "",
  order: "",
  view: "player",
  conventions: "dpll",
  course: 'strategy = "dpll"\norder = "natural"\n',
  steps: "",
  answer: "",
  code: RULES[0]?.code ?? "",
  /** Not empty once the user has asked to derive with the code. No link can set it. */
  consent: "",
};

/** @typedef {typeof FRESH} Work */

export const KEYS = /** @type {(keyof Work)[]} */ (Object.keys(FRESH));
const SHARED = KEYS.filter((key) => key !== "consent");
const PLACE = `derive ${new URL(".", location.href).pathname}`;
export const EARLIER = `${PLACE} before a link`;

/** Each tab has its own work, and a new tab starts from the latest. @type {(() => Storage)[]} */
const STORES = [() => sessionStorage, () => localStorage];

/** @param {string} text @param {(keyof Work)[]} keys @returns {Partial<Work>} */
function read(text, keys) {
  const given = new URLSearchParams(text);
  return Object.fromEntries(keys.filter((key) => given.has(key)).map((k) => [k, given.get(k)]));
}

/** @returns {Work} */
export function recall(place = PLACE) {
  try {
    const texts = STORES.map((store) => store().getItem(place));
    return { ...FRESH, ...read(texts.find((text) => text !== null) ?? "", KEYS) };
  } catch {
    return { ...FRESH };
  }
}

export const work = recall();

/** False if the browser has no room for it, or allows no storage. */
export function keep(place = PLACE) {
  try {
    for (const store of STORES) store().setItem(place, String(new URLSearchParams(work)));
    return true;
  } catch {
    return false;
  }
}

/** Code goes along only where it is in use. */
export function link() {
  const hasCode = work.tab === "rule" || work.consent;
  const keys = SHARED.filter((key) =>
    key === "code" ? hasCode : key === "formula" || work[key] !== FRESH[key],
  );
  return new URL(`#${new URLSearchParams(keys.map((key) => [key, work[key]]))}`, location.href)
    .href;
}

/** Takes the work from the address, if it has any. The address is cleared, or a reload would. */
export function followLink() {
  const given = read(location.hash.slice(1), SHARED);
  if (Object.keys(given).length === 0) return null;
  const isNew = (/** @type {Work} */ other) => SHARED.some((key) => work[key] !== other[key]);
  const next = { ...FRESH, code: work.code, ...given };
  const hasReplaced = isNew(FRESH) && isNew(next) && keep(EARLIER);
  Object.assign(work, next);
  history.replaceState(null, "", location.pathname + location.search);
  return { hasCode: "code" in given, hasReplaced };
}

export const setting = () => ({
  formula: work.formula,
  code: work.consent ? work.code : "",
  course:
    work.conventions === "course"
      ? work.course
      : work.conventions && `strategy = ${JSON.stringify(work.conventions)}`,
});
