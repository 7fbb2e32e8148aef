// Text fields that number their lines, mark a place, and open files.

import { button, byId, make } from "./dom.js";

const MOST_BYTES = 2_000_000;
const MOST_NUMBERED = 2000; // lines; beyond them, typing would lag

/** A text area lies over a copy of its text, which bears the numbers and the marks. */
export class Editor {
  /** @param {string} id */
  constructor(id) {
    this.area = byId(id, HTMLTextAreaElement);
    this.copy = make("div", "copy");
    this.copy.ariaHidden = "true";
    this.fault = byId(`${id}-fault`);
    this.area.before(this.copy);
    this.area.addEventListener("input", () => this.draw());
    this.area.addEventListener("scroll", () => this.#align());
    this.area.addEventListener("drop", (event) => {
      const file = event.dataTransfer?.files[0];
      if (file) event.preventDefault();
      this.#open(file);
    });
    const picker = byId(`${id}-file`, HTMLInputElement);
    byId(`${id}-open`).onclick = () => picker.click();
    picker.onchange = async () => {
      await this.#open(picker.files?.[0]);
      picker.value = "";
    };
  }

  /** @param {{line: number, column?: number}[]} marks Both count from 1. */
  draw(marks = []) {
    const lines = this.area.value.split("\n", MOST_NUMBERED).map((text, index) => {
      const mark = marks.find(({ line }) => line === index + 1);
      if (!mark?.column) return make("div", mark ? "wrong" : "", text);
      const [signs, at] = [[...text], mark.column - 1];
      const [before, after] = [signs.slice(0, at).join(""), signs.slice(at + 1).join("")];
      return make("div", "wrong", before, make("mark", "", signs[at] ?? " "), after);
    });
    this.copy.replaceChildren(...lines);
    this.fault.replaceChildren();
    this.area.ariaInvalid = String(marks.length > 0);
    this.#align();
  }

  /** Shows an error of derive's, at the place that it names. @param {string} message */
  blame(message) {
    const place = /(?:line |\.py:)(\d+)(?:, column (\d+))?/.exec(message);
    const [line, column] = [Number(place?.[1]), Number(place?.[2] ?? 0)];
    this.draw(place ? [{ line, column }] : []);
    this.fault.append(make("pre", "", message));
    if (place) this.fault.append(button("link", () => this.goTo(line, column), "Go there"));
  }

  /** @param {number} line */
  goTo(line, column = 1) {
    const lines = this.area.value.split("\n", line);
    const start = [...(lines.pop() ?? "")].slice(0, Math.max(0, column - 1)).join("");
    const offset = [...lines, start].join("\n").length;
    this.area.setSelectionRange(offset, offset);
    this.area.focus();
  }

  /** @param {string} text */
  insert(text) {
    this.area.setRangeText(text, this.area.selectionStart, this.area.selectionEnd, "end");
    this.area.focus();
    this.area.dispatchEvent(new Event("input"));
  }

  #align() {
    this.copy.scrollTop = this.area.scrollTop;
  }

  /** @param {File | undefined} file */
  async #open(file) {
    if (!file) return;
    try {
      this.area.value = await textOf(file);
      this.area.dispatchEvent(new Event("input"));
    } catch (error) {
      this.fault.replaceChildren(
        make("pre", "", `${file.name}: ${/** @type {Error} */ (error).message}`),
      );
    }
  }
}

/** @param {File} file */
async function textOf(file) {
  if (file.size > MOST_BYTES) throw new Error("over 2 MB is too much here; use the command line");
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  if (!marked && bytes.includes(0)) throw new Error("it is not plain text; unpack it, or paste it");
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
