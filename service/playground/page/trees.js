// The two views of the tree, and the one chosen node that links them with both editors.
import { offsetConverter } from "./api.js";
import { byId, onKeys } from "./dom.js";
import { Drawing } from "./drawing.js";
import { findDefinition } from "./highlight.js";
import { Outline } from "./outline.js";
import { Stepper } from "./stepper.js";
import { NONE, Tree, quoted, titleOf } from "./tree.js";

const LONGEST_PATH = 8;

export class TreeViews {
  tree = new Tree();
  #chosen = NONE;
  /** Whether the tree is of the texts as they now stand. */
  #isCurrent = false;
  #outline = new Outline(byId("outline"), (index) => this.#choose(index, true));
  drawing = new Drawing(byId("drawing", HTMLCanvasElement), (index) => this.#choose(index, true));
  stepper = new Stepper((root, job) => this.show(new Tree(root, offsetConverter(job))));
  #grammar;
  #input;

  /** @param {import("./editor.js").Editor} grammar @param {import("./editor.js").Editor} input */
  constructor(grammar, input) {
    this.#grammar = grammar;
    this.#input = input;
    input.view.on("cursorActivity", () => this.#followCursor());
    input.view.on("focus", () => this.#followCursor());
    byId("fold-all").onclick = () => this.#outline.foldAll();
    byId("unfold-all").onclick = () => this.#outline.unfoldAll();
    byId("zoom-in").onclick = () => this.drawing.zoom(1);
    byId("zoom-out").onclick = () => this.drawing.zoom(-1);
    byId("zoom-to-fit").onclick = () => this.drawing.fit();
    for (const id of ["outline", "drawing"])
      onKeys(byId(id), {
        "Enter": () => this.#selectText(),
        "[": () => this.stepper.step(-1),
        "]": () => this.stepper.step(1),
      });
  }

  /** @param {Tree} tree */
  show(tree) {
    this.tree = tree;
    this.#isCurrent = true;
    this.#outline.show(this.tree);
    this.drawing.show(this.tree);
    this.#choose(NONE, false);
    this.#followCursor();
  }

  /** The texts have changed. The tree stays on show, but its offsets no longer hold. */
  outdate() {
    this.#isCurrent = false;
    this.stepper.stop();
    this.#input.highlight(null);
    this.#grammar.highlight(null);
  }

  #followCursor() {
    const [start, end] = this.#input.selection;
    if (this.#isCurrent && this.#input.view.hasFocus())
      this.#choose(this.tree.covering(start, end), false);
  }

  #selectText() {
    const node = this.tree.nodes[this.#chosen];
    if (node && this.#isCurrent) this.#input.select(node.start, node.end);
  }

  /** @param {number} index @param {boolean} fromTree whether the editors should scroll to it */
  #choose(index, fromTree) {
    this.#chosen = index;
    this.#outline.reveal(index);
    this.drawing.reveal(index);
    byId("path").textContent = index === NONE ? "" : this.#pathTo(index);

    const { nodes } = this.tree;
    const node = this.#isCurrent ? nodes[index] : undefined;
    this.#input.highlight(node ? [node.start, node.end] : null, fromTree);
    const name = node && (node.name || nodes[node.parent]?.name);
    this.#grammar.highlight(name ? findDefinition(this.#grammar.text, name) : null, fromTree);
  }

  /** @param {number} index */
  #pathTo(index) {
    const { nodes } = this.tree;
    const titles = [titleOf(nodes[index]) || quoted(nodes[index].text ?? "", 24)];
    for (const ancestor of this.tree.ancestors(index)) {
      titles.unshift(titles.length < LONGEST_PATH ? titleOf(nodes[ancestor]) : "…");
      if (titles.length > LONGEST_PATH) break;
    }
    return titles.join(" › ");
  }
}
