// A result's tree as one array in pre-order, so that nothing recurses however deep it is.
import { shorten } from "./dom.js";

/**
 * @typedef {object} TreeNode
 * @property {"rule" | "token" | "text"} type
 * @property {string} name empty for text alone
 * @property {string} label
 * @property {string | undefined} text
 * @property {number} start in UTF-16 units
 * @property {number} end
 * @property {number} parent an index, or NONE
 * @property {number} after the index that follows its last descendant
 * @property {number} depth
 */

export const NONE = -1;

export class Tree {
  /** @type {TreeNode[]} */
  nodes = [];

  /** @param {import("./api.js").JsonNode} [root] @param {(offset: number) => number} convert */
  constructor(root, convert = (offset) => offset) {
    const { nodes } = this;
    const pending = root === undefined ? [] : [{ json: root, parent: NONE }];
    for (let next; (next = pending.pop());) {
      const { json, parent } = next;
      const index = nodes.length;
      nodes.push(this.#nodeOf(json, parent, convert));
      const children = json?.children ?? [];
      for (let i = children.length; i-- > 0;) pending.push({ json: children[i], parent: index });
    }
    for (let index = nodes.length; index-- > 1;) {
      const parent = nodes[nodes[index].parent];
      parent.after = Math.max(parent.after, nodes[index].after);
    }
  }

  /**
   * Null stands for something optional that is absent, and is placed after the node before it.
   * @param {import("./api.js").JsonNode} json @param {number} parent
   * @param {(offset: number) => number} convert
   * @returns {TreeNode}
   */
  #nodeOf(json, parent, convert) {
    const last = this.nodes.at(-1);
    const here = (parent === this.nodes.length - 1 ? last?.start : last?.end) ?? 0;
    const leafType = !json || json.token ? "token" : "text";
    return {
      type: json?.rule === undefined ? leafType : "rule",
      name: json ? json.rule ?? json.token ?? "" : "null",
      label: json?.label ?? "",
      text: json?.text,
      start: json?.start === undefined ? here : convert(json.start),
      end: json?.end === undefined ? here : convert(json.end),
      parent,
      after: this.nodes.length + 1,
      depth: parent === NONE ? 0 : this.nodes[parent].depth + 1,
    };
  }

  /** @param {number} index */
  hasChildren(index) {
    return this.nodes[index].after > index + 1;
  }

  /** @param {number} index */
  *children(index) {
    for (let child = index + 1; child < this.nodes[index].after; child = this.nodes[child].after)
      yield child;
  }

  /** From the parent up. @param {number} index */
  *ancestors(index) {
    while ((index = this.nodes[index].parent) !== NONE) yield index;
  }

  /**
   * The next node at the same depth, to the right or the left; or NONE.
   * @param {number} index @param {1 | -1} direction
   */
  beside(index, direction) {
    const { depth } = this.nodes[index];
    do index += direction; while (this.nodes[index] && this.nodes[index].depth !== depth);
    return this.nodes[index] ? index : NONE;
  }

  /**
   * The deepest node that covers a range. A cursor between two nodes is in the later one.
   * @param {number} start @param {number} end
   */
  covering(start, end) {
    let found = this.nodes.length ? 0 : NONE;
    for (let parent = NONE; found !== parent;) {
      parent = found;
      for (const child of this.children(parent)) {
        const node = this.nodes[child];
        if (node.start <= start && end <= node.end && node.start < node.end) found = child;
      }
    }
    return found;
  }
}

/** A leaf's text, with its controls made visible. @param {string} text @param {number} most */
export function quoted(text, most) {
  const json = JSON.stringify(shorten(text, most));
  const hasOnlyDoubleQuotes = json.includes('\\"') && !json.includes("'");
  return hasOnlyDoubleQuotes ? `'${json.slice(1, -1).replaceAll('\\"', '"')}'` : json;
}

/** @param {TreeNode} node */
export function titleOf({ label, name }) {
  return shorten(label ? `${label}: ${name}` : name, 48);
}
