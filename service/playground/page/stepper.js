// Stepping through the trees of an ambiguous input. They are counted once the first is on show, and
// fetched only when asked for, so neither slows the typing.
import { Latest, parse } from "./api.js";
import { byId } from "./dom.js";

// Trees come as a list from the first, so this bounds how far one can step.
const MOST_NODES_FETCHED = 1_000_000;

/** @param {string} count digits, or "infinite" */
function readable(count) {
  if (count === "infinite") return "infinitely many";
  if (count.length <= 15) return Number(count).toLocaleString("en");
  return `${count[0]}.${count.slice(1, 3)}e${count.length - 1}`;
}

export class Stepper {
  /** @type {import("./api.js").Job | null} */
  #job = null;
  /** @type {import("./api.js").JsonNode[]} */
  #trees = [];
  #count = "1";
  #reachable = 1;
  #position = 0;
  #latest = new Latest();
  #show;

  /** @param {(root: import("./api.js").JsonNode, job: import("./api.js").Job) => void} show */
  constructor(show) {
    this.#show = show;
    byId("previous-tree").onclick = () => this.step(-1);
    byId("next-tree").onclick = () => this.step(1);
  }

  stop() {
    this.#latest.cancel();
    this.#job = null;
  }

  hide() {
    this.stop();
    byId("stepper").hidden = true;
  }

  /** @param {import("./api.js").Job} job @param {number} nodeCount of its first tree */
  begin(job, nodeCount) {
    this.#latest.run(async (signal) => {
      const answer = await parse(job, { trees: "count", format: "none" }, signal);
      const count = (answer.ok && answer.count) || "1";
      if (count === "1") return this.hide();
      this.#job = job;
      this.#trees = [];
      this.#count = count;
      this.#reachable = Math.min(count === "infinite" ? Infinity : Number(count),
        Math.max(2, Math.floor(MOST_NODES_FETCHED / nodeCount)));
      this.#goTo(0);
    });
  }

  /** @param {number} distance */
  step(distance) {
    const job = this.#job;
    if (!job) return;
    const wraps = this.#reachable <= 100;
    const wanted = wraps ? (this.#position + distance + this.#reachable) % this.#reachable
      : this.#position + distance;
    if (wanted < 0 || wanted >= this.#reachable) return;
    this.#position = wanted;
    this.#latest.run(async (signal) => {
      if (wanted >= this.#trees.length) await this.#fetch(job, 2 * wanted + 2, signal);
      if (!this.#trees.length) return this.#goTo(0);
      this.#goTo(Math.min(wanted, this.#trees.length - 1));
      this.#show(this.#trees[this.#position], job);
    });
  }

  /** @param {import("./api.js").Job} job @param {number} count @param {AbortSignal} signal */
  async #fetch(job, count, signal) {
    const most = Math.min(count, this.#reachable);
    const answer = await parse(job, { trees: "all", max_trees: most }, signal);
    if (answer.ok && answer.trees) this.#trees = answer.trees;
    if (this.#trees.length < most) this.#reachable = Math.max(1, this.#trees.length);
  }

  /** @param {number} position */
  #goTo(position) {
    this.#position = position;
    byId("stepper").hidden = false;
    byId("which-tree").textContent = `tree ${position + 1} of ${readable(this.#count)}`;
  }
}
