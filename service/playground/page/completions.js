// What may come next in the input: a strip that follows the cursor, and a menu on Ctrl+Space.
import { Latest, complete, offsetConverter } from "./api.js";
import { byId, make, shorten } from "./dom.js";

const DELAY_MS = 150;
const MOST_SHOWN = 40;
const MOST_OPEN_RULES = 6;

/** @param {string} literal */
const visible = (literal) => (/^\S+$/.test(literal) ? literal : JSON.stringify(literal));

export class Completions {
  /** @type {{job: import("./api.js").Job, id: string} | null} */
  #grammar = null;
  #latest = new Latest();
  #editor;

  /** @param {import("./editor.js").Editor} editor */
  constructor(editor) {
    this.#editor = editor;
    editor.view.on("cursorActivity", () => this.#refresh());
    editor.view.addKeyMap({ "Ctrl-Space": () => this.#refresh(true) });
  }

  /** @param {import("./api.js").Job} job @param {string | null} id null if it did not compile */
  useGrammar(job, id) {
    this.#grammar = id ? { job, id } : null;
    this.#refresh();
  }

  #refresh(opensMenu = false) {
    byId("next").inert = true;
    this.#latest.run(async (signal) => {
      const input = this.#editor.text.slice(0, this.#editor.selection[0]);
      if (!this.#grammar) return this.#showStrip(null);
      const job = { ...this.#grammar.job, input };
      const answer = await complete(job, this.#grammar.id, signal);
      if (!answer.ok) return this.#showStrip(null);
      answer.start = offsetConverter(job)(answer.start);
      this.#showStrip(answer);
      if (opensMenu) this.#showMenu(answer);
    }, opensMenu ? 0 : DELAY_MS);
  }

  /** @param {import("./api.js").Completion | null} completion */
  #showStrip(completion) {
    const strip = byId("next");
    const open = completion?.open.map(({ rule }) => shorten(rule, 30)) ?? [];
    if (open.length > MOST_OPEN_RULES) open.splice(0, open.length - MOST_OPEN_RULES, "…");
    byId("open-rules").textContent = open.join(" › ");
    strip.inert = false;
    strip.replaceChildren(make("span", { className: "quiet" }, completion ? "Next" : ""));
    if (!completion) return;

    // Ctrl+Space is the keyboard's way to these, so Tab need not pass through them all.
    for (const literal of completion.literals.slice(0, MOST_SHOWN))
      strip.append(make("button",
        { tabIndex: -1, onclick: () => this.#insert(literal, completion) }, visible(literal)));
    const patterns = completion.expected.filter((text) => !/^["']|^end of input$/.test(text));
    for (const pattern of patterns.slice(0, MOST_SHOWN))
      strip.append(make("code", {}, shorten(pattern, 40)));
    if (completion.complete) strip.append(make("span", { className: "quiet" }, "the end"));
  }

  /** @param {string} literal @param {import("./api.js").Completion} completion */
  #insert(literal, { start }) {
    const { view } = this.#editor;
    view.replaceRange(literal, view.posFromIndex(start), view.getCursor("to"));
    view.focus();
  }

  /** Typing narrows the menu. @param {import("./api.js").Completion} completion */
  #showMenu({ literals, start }) {
    const { view } = this.#editor;
    const from = view.posFromIndex(start);
    const hint = () => {
      const to = view.getCursor("to");
      const typed = view.getRange(from, view.getCursor("from")).toLowerCase();
      const list = literals.filter((text) => text.toLowerCase().startsWith(typed))
        .map((text) => ({ text, displayText: visible(text) }));
      return { from, to, list };
    };
    hint.supportsSelection = true;
    view.showHint({ hint, completeSingle: false });
  }
}
