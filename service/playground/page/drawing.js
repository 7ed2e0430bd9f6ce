// The tree as a drawing to pan and zoom. A frame paints only what is in view and big enough to see.
import { onKeys } from "./dom.js";
import { LEVEL, LINE, Layout, linesOf } from "./layout.js";
import { NONE, Tree } from "./tree.js";

const MARGIN = 44;
const ZOOM_STEP = 1.4;
const LARGEST_SCALE = 3;
const SMALLEST_READABLE_SCALE = 0.45;
const SMALLEST_LABELLED_SCALE = 0.3;
// For a tree that does not fit.
const READING_SCALE = 0.8;
// A subtree narrower than this many pixels is painted as one bar.
const NARROWEST_STRIP = 3;
const COLOURS = ["edge", "rule", "rule-fill", "token", "token-fill", "literal", "raised", "chosen"];

/** @typedef {{index: number, x: number, y: number, width: number, height: number}} Box */

/** @param {number} value @param {number} low @param {number} high */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {Box} box */
const middleOf = (box) => box.x + box.width / 2;

export class Drawing {
  #tree = new Tree();
  /** Made when the drawing is first seen. @type {Layout | null} */
  #layout = null;
  #chosen = NONE;
  /** A point of the layout is on the canvas at point * scale + (x, y). */
  #view = { x: 0, y: 0, scale: 1 };
  /** As last painted. @type {Box[]} */
  #boxes = [];
  #canvas;
  #context;
  #choose;

  /** @param {HTMLCanvasElement} canvas @param {(index: number) => void} choose */
  constructor(canvas, choose) {
    this.#canvas = canvas;
    this.#context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.#choose = choose;
    new ResizeObserver(() => this.reveal(this.#chosen)).observe(canvas);
    canvas.addEventListener("pointerdown", (event) => this.#onPress(event));
    canvas.addEventListener("dblclick", (event) => this.zoom(3, event.offsetX, event.offsetY));
    canvas.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    onKeys(canvas, {
      "ArrowUp": () => this.#walk((at) => this.#tree.nodes[at].parent),
      "ArrowDown": () => this.#walk((at) => (this.#tree.hasChildren(at) ? at + 1 : NONE)),
      "ArrowLeft": () => this.#walk((at) => this.#tree.beside(at, -1)),
      "ArrowRight": () => this.#walk((at) => this.#tree.beside(at, 1)),
      "Home": () => this.#walk(() => 0),
      "+": () => this.zoom(1),
      "=": () => this.zoom(1),
      "-": () => this.zoom(-1),
      "0": () => this.fit(),
    });
  }

  /** @param {Tree} tree */
  show(tree) {
    this.#tree = tree;
    this.#layout = null;
    this.reveal(NONE);
  }

  /** Marks a node, and brings it into view. @param {number} index */
  reveal(index) {
    this.#chosen = index;
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    if (!width) return;
    if (!this.#layout) this.#layOut();
    if (this.#layout && index !== NONE) {
      if (this.#view.scale < SMALLEST_LABELLED_SCALE) this.#startAt(READING_SCALE);
      const box = this.#boxOf(this.#layout, index);
      if (box.x < 0 || box.x + box.width > width) this.#view.x += (width - box.width) / 2 - box.x;
      if (box.y < 0 || box.y + box.height > height) this.#view.y += height / 2 - box.y;
    }
    this.paint();
  }

  /** @param {number} steps @param {number} x the point that stays still @param {number} y */
  zoom(steps, x = this.#canvas.clientWidth / 2, y = this.#canvas.clientHeight / 2) {
    const view = this.#view;
    const smallest = Math.min(this.#fittingScale(), SMALLEST_READABLE_SCALE);
    const scale = clamp(view.scale * ZOOM_STEP ** steps, smallest, LARGEST_SCALE);
    const depth = clamp((y - view.y) / this.#level(), 0, this.#layout?.deepest[0] ?? 0);
    const anchor = view.y + depth * this.#level();
    view.x = x - (x - view.x) * scale / view.scale;
    view.scale = scale;
    view.y = anchor - depth * this.#level();
    this.paint();
  }

  fit() {
    this.#startAt(this.#fittingScale());
    this.paint();
  }

  #fittingScale() {
    if (!this.#layout) return 1;
    return Math.max(1e-9, Math.min(1.25,
      (this.#canvas.clientWidth - MARGIN) / this.#layout.stripWidth[0],
      (this.#canvas.clientHeight - 1.5 * MARGIN) / ((this.#layout.deepest[0] + 0.7) * LEVEL)));
  }

  /** The pixels between levels. A wide tree keeps some height however far out one zooms. */
  #level() {
    const filling = this.#canvas.clientHeight / 2 / ((this.#layout?.deepest[0] ?? 0) + 1);
    return Math.max(LEVEL * this.#view.scale, Math.min(filling, LEVEL * SMALLEST_READABLE_SCALE));
  }

  /** No panning or zooming loses the tree. @param {Layout} layout */
  #keepInView(layout) {
    const view = this.#view;
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    view.x = clamp(view.x, width / 2 - layout.stripWidth[0] * view.scale, width / 2);
    view.y = clamp(view.y, MARGIN - layout.deepest[0] * this.#level(), height / 2);
  }

  /** Centres a tree that fits, and shows the start of one that does not. @param {number} scale */
  #startAt(scale) {
    const spare = this.#canvas.clientWidth - (this.#layout?.stripWidth[0] ?? 0) * scale;
    this.#view = { x: Math.max(spare, MARGIN) / 2, y: MARGIN, scale };
  }

  #layOut() {
    if (!this.#tree.nodes.length) return;
    const context = this.#context;
    context.font = `12px ${getComputedStyle(this.#canvas).fontFamily}`;
    const letter = context.measureText("m").width;
    this.#layout = new Layout(this.#tree,
      (text) => (/^[ -~]*$/.test(text) ? text.length * letter : context.measureText(text).width));
    const fitting = this.#fittingScale();
    this.#startAt(fitting >= SMALLEST_READABLE_SCALE ? fitting : READING_SCALE);
  }

  /** @param {(from: number) => number} step */
  #walk(step) {
    const index = this.#chosen === NONE ? 0 : step(this.#chosen);
    if (this.#tree.nodes[index]) this.#choose(index);
  }

  /** @param {number} right @param {number} down */
  #pan(right, down) {
    this.#view.x += right;
    this.#view.y += down;
    this.paint();
  }

  /** A drag pans, and a click chooses. @param {PointerEvent} press */
  #onPress(press) {
    const canvas = this.#canvas;
    let last = press;
    canvas.setPointerCapture(press.pointerId);
    canvas.onpointermove = (move) => {
      this.#pan(move.clientX - last.clientX, move.clientY - last.clientY);
      last = move;
    };
    canvas.onlostpointercapture = () => {
      canvas.onpointermove = null;
      const { offsetX: x, offsetY: y } = press;
      const hit = this.#boxes.find((box) =>
        x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height);
      if (hit && Math.hypot(last.clientX - press.clientX, last.clientY - press.clientY) < 4)
        this.#choose(hit.index);
    };
  }

  /** A pinch arrives as the wheel with Ctrl. @param {WheelEvent} event */
  #onWheel(event) {
    event.preventDefault();
    if (event.ctrlKey || event.metaKey)
      this.zoom(-clamp(event.deltaY / 30, -1, 1), event.offsetX, event.offsetY);
    else this.#pan(-event.deltaX, -event.deltaY);
  }

  /**
   * A parent slides along its children's line to stay in view.
   * @param {Layout} layout @param {number} index @returns {Box}
   */
  #boxOf(layout, index) {
    const { x, y, scale } = this.#view;
    const node = this.#tree.nodes[index];
    const width = layout.boxWidth[index] * scale;
    let centre = layout.centre[index] * scale + x;
    if (this.#tree.hasChildren(index)) {
      const inView = clamp(centre, width / 2 + 8, this.#canvas.clientWidth - width / 2 - 8);
      const first = layout.centre[index + 1] * scale + x;
      const last = layout.centre[layout.lastChild[index]] * scale + x;
      centre = clamp(inView, Math.min(first, centre), Math.max(last, centre));
    }
    const lines = node.type === "token" && node.text !== undefined ? 2 : 1;
    return { index, x: centre - width / 2, y: node.depth * this.#level() + y, width,
      height: (lines * LINE + 8) * scale };
  }

  /** The style sheet's colours, as the present theme resolves them. */
  #colours() {
    return Object.fromEntries(COLOURS.map((name) => {
      this.#canvas.style.color = `var(--${name})`;
      return [name, getComputedStyle(this.#canvas).color];
    }));
  }

  paint() {
    const canvas = this.#canvas;
    const context = this.#context;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    this.#boxes = [];
    if (!this.#layout || !canvas.width) return;
    this.#keepInView(this.#layout);
    const colours = this.#colours();
    context.scale(devicePixelRatio, devicePixelRatio);
    context.fillStyle = colours.edge;
    this.#paintEdges(this.#layout, canvas.clientWidth, canvas.clientHeight);
    context.font = `${12 * this.#view.scale}px ${getComputedStyle(canvas).fontFamily}`;
    context.textAlign = "center";
    context.textBaseline = "middle";
    for (const box of this.#boxes) this.#paintBox(box, colours);
  }

  /**
   * Also gathers the boxes that are in view.
   * @param {Layout} layout @param {number} width @param {number} height
   */
  #paintEdges(layout, width, height) {
    const { nodes } = this.#tree;
    const { x, y, scale } = this.#view;
    const level = this.#level();
    const drop = 0.28 * level;
    /** @type {(left: number, top: number, right: number, bottom: number) => void} */
    const bar = (left, top, right, bottom) => {
      [left, right] = [left, right].map((at) => Math.round(clamp(at, -2, width)));
      [top, bottom] = [top, bottom].map((at) => Math.round(clamp(at, -2, height)));
      this.#context.fillRect(left, top, right - left + 1, bottom - top + 1);
    };

    let lastBar = { column: NaN, bottom: 0 };
    for (let index = 0; index < nodes.length;) {
      const left = layout.stripLeft[index] * scale + x;
      const strip = layout.stripWidth[index] * scale;
      const top = nodes[index].depth * level + y;
      const bottom = (layout.deepest[index] + 0.7) * level + y;
      const outOfView = left > width || left + strip < 0 || top - drop > height || bottom < 0;
      if (outOfView || strip < NARROWEST_STRIP) {
        const column = Math.round(left);
        if (!outOfView && (column !== lastBar.column || bottom > lastBar.bottom)) {
          bar(left, top - drop, left + strip, bottom);
          lastBar = { column, bottom };
        }
        index = nodes[index].after;
        continue;
      }
      if (top + level >= 0) {
        const box = this.#boxOf(layout, index);
        const middle = middleOf(box);
        const rail = top + level - drop;
        const isParent = this.#tree.hasChildren(index);
        bar(middle, index ? top - drop : top, middle, isParent ? rail : top);
        if (isParent) {
          const [first, last] = [index + 1, layout.lastChild[index]]
            .map((child) => middleOf(this.#boxOf(layout, child)));
          bar(Math.min(middle, first), rail, Math.max(middle, last), rail);
        }
        if (box.height >= 2) this.#boxes.push(box);
      }
      index++;
    }
  }

  /** @param {Box} box @param {Record<string, string>} colours */
  #paintBox({ index, x, y, width, height }, colours) {
    const context = this.#context;
    const { scale } = this.#view;
    const node = this.#tree.nodes[index];
    const ink = node.type === "text" ? colours.literal : colours[node.type];
    const chosen = index === this.#chosen;
    context.beginPath();
    context.roundRect(x, y, width, height, 6 * scale);
    context.fillStyle = chosen ? colours.chosen : colours[`${node.type}-fill`] ?? colours.raised;
    context.fill();
    context.strokeStyle = node.type === "text" && !chosen ? colours.edge : ink;
    context.lineWidth = chosen ? 2 : 0.6;
    context.stroke();
    if (scale < SMALLEST_LABELLED_SCALE) return;
    const lines = linesOf(node);
    (node.type === "text" ? lines.slice(-1) : lines).forEach((line, i) => {
      context.fillStyle = i ? colours.literal : ink;
      context.fillText(line, x + width / 2, y + (4.5 + (i + 0.5) * LINE) * scale);
    });
  }
}
