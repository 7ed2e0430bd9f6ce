// The tree as a folding outline. Only the rows in view are in the document.
import { make, onKeys } from "./dom.js";
import { NONE, Tree, quoted, titleOf } from "./tree.js";

const ROW_HEIGHT = 22;
const INDENT = 16;
// Deep in a tree, rows move left so that the shallowest in view has no more indent than this.
const MOST_MARGIN = 8;

export class Outline {
  #tree = new Tree();
  #chosen = NONE;
  /** @type {Set<number>} */
  #folded = new Set();
  /** The nodes that no fold hides, in order. @type {number[]} */
  #rows = [];
  #element;
  #content = make("div", { className: "rows", role: "none" });
  #choose;

  /** @param {HTMLElement} element @param {(index: number) => void} choose */
  constructor(element, choose) {
    this.#element = element;
    this.#choose = choose;
    element.append(this.#content);
    element.addEventListener("scroll", () => this.#render());
    element.addEventListener("mousedown", (event) => this.#onPress(event));
    new ResizeObserver(() => this.#scrollToChosen()).observe(element);

    const page = () => Math.floor(element.clientHeight / ROW_HEIGHT);
    onKeys(element, {
      "ArrowDown": () => this.#move(1),
      "ArrowUp": () => this.#move(-1),
      "PageDown": () => this.#move(page()),
      "PageUp": () => this.#move(-page()),
      "End": () => this.#move(Infinity),
      "Home": () => this.#move(-Infinity),
      "ArrowRight": () => this.#goIn(),
      "ArrowLeft": () => this.#goOut(),
      " ": () => this.#toggle(this.#chosen),
    });
  }

  /** @param {Tree} tree */
  show(tree) {
    this.#tree = tree;
    this.#chosen = NONE;
    this.unfoldAll();
  }

  /** Marks a node, and brings it into view. @param {number} index */
  reveal(index) {
    this.#chosen = index;
    const before = this.#folded.size;
    if (index !== NONE)
      for (const ancestor of this.#tree.ancestors(index)) this.#folded.delete(ancestor);
    if (this.#folded.size !== before) this.#listRows();
    this.#scrollToChosen();
  }

  /** Leaves the root's children in view. */
  foldAll() {
    if (!this.#rows.length) return;
    for (const index of this.#rows.slice(1)) this.#folded.add(index);
    this.#listRows();
    this.#choose(0);
  }

  unfoldAll() {
    this.#folded.clear();
    this.#listRows();
    this.#scrollToChosen();
  }

  #listRows() {
    const { nodes } = this.#tree;
    this.#rows = [];
    for (let i = 0; i < nodes.length; i = this.#folded.has(i) ? nodes[i].after : i + 1)
      this.#rows.push(i);
    this.#content.style.height = `${this.#rows.length * ROW_HEIGHT}px`;
  }

  /** @param {number} index */
  #isOpen(index) {
    return index !== NONE && this.#tree.hasChildren(index) && !this.#folded.has(index);
  }

  /** @param {number} index */
  #toggle(index) {
    if (index === NONE) return;
    if (!this.#folded.delete(index)) this.#folded.add(index);
    this.#listRows();
    this.#choose(index);
  }

  /** @param {number} distance in rows */
  #move(distance) {
    const row = Math.max(0, this.#rows.indexOf(this.#chosen) + distance);
    if (this.#rows.length) this.#choose(this.#rows[Math.min(row, this.#rows.length - 1)]);
  }

  #goIn() {
    if (this.#folded.has(this.#chosen)) this.#toggle(this.#chosen);
    else if (this.#isOpen(this.#chosen)) this.#move(1);
  }

  #goOut() {
    if (this.#isOpen(this.#chosen)) this.#toggle(this.#chosen);
    else if (this.#chosen > 0) this.#choose(this.#tree.nodes[this.#chosen].parent);
  }

  /** @param {MouseEvent} event */
  #onPress(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    const row = target.closest(".row");
    if (!(row instanceof HTMLElement) || event.button !== 0) return;
    // The row is about to be made anew, so the browser could not find what to focus.
    event.preventDefault();
    this.#element.focus();
    const index = Number(row.dataset.index);
    if (target.matches(".handle") || event.detail === 2) this.#toggle(index);
    else this.#choose(index);
  }

  #scrollToChosen() {
    const element = this.#element;
    const top = this.#rows.indexOf(this.#chosen) * ROW_HEIGHT;
    if (top >= 0)
      element.scrollTop =
        Math.min(top, Math.max(element.scrollTop, top + ROW_HEIGHT - element.clientHeight));
    this.#render();
  }

  #render() {
    const element = this.#element;
    const first = Math.floor(element.scrollTop / ROW_HEIGHT);
    const last = Math.ceil((element.scrollTop + element.clientHeight) / ROW_HEIGHT);
    const inView = this.#rows.slice(first, last + 1);
    const shallowest = Math.min(...inView.map((index) => this.#tree.nodes[index].depth));
    const shift = Math.max(0, shallowest - MOST_MARGIN);
    this.#content.replaceChildren(...inView.map((index, i) => this.#row(index, first + i, shift)));
    element.setAttribute("aria-activedescendant",
      inView.includes(this.#chosen) ? `node-${this.#chosen}` : "");
  }

  /** @param {number} index @param {number} position @param {number} shift */
  #row(index, position, shift) {
    const node = this.#tree.nodes[index];
    const row = make("div", {
      id: `node-${index}`,
      className: "row",
      role: "treeitem",
      ariaLevel: String(node.depth + 1),
      ariaSelected: String(index === this.#chosen),
      ariaExpanded: this.#tree.hasChildren(index) ? String(this.#isOpen(index)) : null,
    }, make("span", { className: "handle", ariaHidden: "true" }));
    if (titleOf(node)) row.append(make("span", { className: node.type }, titleOf(node)));
    if (node.text !== undefined)
      row.append(make("span", { className: "text" }, quoted(node.text, 80)));
    row.append(make("span", { className: "span" }, `${node.start}–${node.end}`));
    row.dataset.index = String(index);
    row.style.top = `${position * ROW_HEIGHT}px`;
    row.style.paddingLeft = `${6 + (node.depth - shift) * INDENT}px`;
    return row;
  }
}
