// The process around a parser in JavaScript. runner.h has the protocol.
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";

/** @typedef {(text: string) => unknown} Parser makes nodes with a name, and perhaps children */

const dashes = process.argv.indexOf("--", 2);
export const ownArguments = process.argv.slice(2, dashes);

/** @param {unknown[]} trees */
function countNodes(trees) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const pending = [...trees]; pending.length; ) {
    const item = /** @type {{name: string, children?: unknown} | unknown[]} */ (pending.pop());
    if (Array.isArray(item)) {
      item.forEach((part) => pending.push(part));
    } else if (item?.name) {
      counts.set(item.name, (counts.get(item.name) ?? 0) + 1);
      pending.push(item.children);
    }
  }
  return Object.fromEntries(counts);
}

/**
 * The process's CPU time includes the compiler's and collector's threads, so the clock may be less.
 * @param {() => void} work
 */
function secondsOf(work) {
  const [cpu, clock] = [process.cpuUsage(), performance.now()];
  work();
  const { user, system } = process.cpuUsage(cpu);
  return Math.min((user + system) / 1e6 || Infinity, (performance.now() - clock) / 1e3);
}

/** @param {Parser} parse */
export async function serve(parse) {
  const documents = process.argv.slice(dashes + 1).map((path) => readFileSync(path, "utf8"));
  console.log(JSON.stringify(countNodes(documents.map((text) => parse(text)))));
  for await (const passes of createInterface({ input: process.stdin })) {
    console.log(secondsOf(() => {
      for (let pass = 0; pass < Number(passes); pass++) documents.forEach((text) => parse(text));
    }));
  }
}
