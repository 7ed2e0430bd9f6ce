// Where a drawing's nodes go. Each subtree has a strip of its own, as wide as its root's box or its
// children's strips together, so a whole subtree can be passed over when its strip is out of view.
import { quoted, titleOf } from "./tree.js";

export const LEVEL = 58;
export const LINE = 16;
const PADDING = 7;
const GAP = 8;

/** What a node's box says. @param {import("./tree.js").TreeNode} node */
export function linesOf(node) {
  const lines = titleOf(node) ? [titleOf(node)] : [];
  if (node.text !== undefined) lines.push(quoted(node.text, 24));
  return lines;
}

export class Layout {
  /**
   * @param {import("./tree.js").Tree} tree
   * @param {(text: string) => number} measure
   */
  constructor(tree, measure) {
    const { nodes } = tree;
    const column = () => new Float64Array(nodes.length);
    this.boxWidth = column();
    this.stripLeft = column();
    this.stripWidth = column();
    this.centre = column();
    this.lastChild = column();
    /** The greatest depth in each subtree. */
    this.deepest = column();

    const childrenWidth = column();
    for (let i = nodes.length; i-- > 0;) {
      const { parent, depth } = nodes[i];
      this.boxWidth[i] = Math.max(0, ...linesOf(nodes[i]).map(measure)) + 2 * PADDING;
      this.stripWidth[i] = Math.max(this.boxWidth[i] + GAP, childrenWidth[i]);
      this.deepest[i] = Math.max(this.deepest[i], depth);
      if (i === 0) break;
      this.lastChild[parent] ||= i;
      childrenWidth[parent] += this.stripWidth[i];
      this.deepest[parent] = Math.max(this.deepest[parent], this.deepest[i]);
    }
    for (let i = 0; i < nodes.length; i++) {
      let left = this.stripLeft[i] + (this.stripWidth[i] - childrenWidth[i]) / 2;
      for (const child of tree.children(i)) {
        this.stripLeft[child] = left;
        left += this.stripWidth[child];
      }
    }
    for (let i = nodes.length; i-- > 0;) this.#centreOverChildren(tree, i);
  }

  /** @param {import("./tree.js").Tree} tree @param {number} i */
  #centreOverChildren(tree, i) {
    const half = (this.boxWidth[i] + GAP) / 2;
    const left = this.stripLeft[i] + half;
    const right = this.stripLeft[i] + this.stripWidth[i] - half;
    const wanted =
      tree.hasChildren(i) ? (this.centre[i + 1] + this.centre[this.lastChild[i]]) / 2 : left;
    this.centre[i] = Math.min(Math.max(wanted, left), right);
  }
}
