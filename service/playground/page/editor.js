// An editor, with its problems marked in place and listed under it.
import { make } from "./dom.js";

/**
 * @typedef {import("./api.js").Problem} Problem
 * @typedef {Problem & {level: "error" | "warning"}} Finding
 */

const MOST_FINDINGS = 100;

export class Editor {
  /** @type {(() => void)[]} */
  #unmark = [];
  /** @type {CodeMirror.TextMarker | undefined} */
  #highlight;
  #list;

  /** @param {HTMLElement} parent @param {HTMLElement} list @param {string} label */
  constructor(parent, list, label) {
    this.#list = list;
    this.view = CodeMirror(parent, {
      mode: "null",
      lineNumbers: true,
      matchBrackets: true,
      screenReaderLabel: label,
      // Tab leaves the editor, as it leaves any other control.
      extraKeys: { "Tab": false, "Shift-Tab": false },
    });
    new ResizeObserver(() => this.view.refresh()).observe(parent);
    // The service counts offsets after a byte-order mark, so the editor holds none.
    this.view.on("beforeChange", (_, { from, to, text, update }) => {
      if (from.line === 0 && from.ch === 0 && text[0].startsWith("\ufeff"))
        update?.(from, to, [text[0].slice(1), ...text.slice(1)]);
    });
  }

  get text() {
    return this.view.getValue();
  }

  set text(text) {
    this.view.setValue(text);
  }

  /** The selection's ends, as offsets. */
  get selection() {
    return ["from", "to"].map((end) => this.view.indexFromPos(this.view.getCursor(end)));
  }

  /** @param {number} start @param {number} end */
  select(start, end) {
    this.view.setSelection(this.view.posFromIndex(start), this.view.posFromIndex(end));
    this.view.focus();
  }

  /**
   * Tints a range, in place of the last one.
   * @param {number[] | null} range @param {boolean} scroll whether to bring it into view
   */
  highlight(range, scroll = false) {
    this.#highlight?.clear();
    if (!range) return;
    const [from, to] = range.map((offset) => this.view.posFromIndex(offset));
    this.#highlight = this.view.markText(from, to, { className: "chosen" });
    if (scroll) this.view.scrollIntoView(from, 40);
  }

  /** @param {Finding[]} findings */
  report(findings) {
    const shown = findings.slice(0, MOST_FINDINGS);
    this.view.operation(() => {
      for (const unmark of this.#unmark.splice(0)) unmark();
      for (const finding of shown) if (finding.line) this.#mark(finding);
    });
    this.#list.replaceChildren(...shown.map((finding) => this.#item(finding)));
  }

  /** The service counts characters, and the editor UTF-16 units. @param {Problem} place */
  #positionOf({ line = 1, column = 1 }) {
    const before = [...(this.view.getLine(line - 1) ?? "")].slice(0, column - 1);
    return { line: Math.min(line - 1, this.view.lastLine()), ch: before.join("").length };
  }

  /** Underlines the word at the place, or a gap if the line ends there. @param {Finding} finding */
  #mark(finding) {
    const { view } = this;
    const from = this.#positionOf(finding);
    const word = /^(?:[\p{L}\p{N}_]+|.)/u.exec(view.getLine(from.line).slice(from.ch))?.[0];
    const className = `mark-${finding.level}`;
    const title = finding.message;
    const mark = word
      ? view.markText(from, { ...from, ch: from.ch + word.length }, { className, title })
      : view.setBookmark(from,
        { widget: make("span", { className: `${className} mark-gap`, title }) });
    const line = view.addLineClass(from.line, "background", `line-${finding.level}`);
    this.#unmark.push(() => {
      mark.clear();
      view.removeLineClass(line, "background");
    });
  }

  /** @param {Finding} finding */
  #item(finding) {
    const { level, line, column, message, hint } = finding;
    const goThere = () => {
      if (line) this.view.setCursor(this.#positionOf(finding));
      this.view.focus();
    };
    return make("li", {}, make("button", { className: level, onclick: goThere },
      make("b", {}, line ? `${level} at ${line}:${column}` : level), message,
      hint ? `\n${hint}` : ""));
  }
}
