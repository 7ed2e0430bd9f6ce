// What the result's pane says in words: the verdict, the figures, the response and the plan.
import { callForText, describe, fieldsOf } from "./api.js";
import { byId, fillList, shorten } from "./dom.js";

const MOST_TEXT = 200_000;
const MOST_NOTES = 1000;
/** @type {Record<string, string>} */
const VERDICTS = {
  syntax: "Rejected", encoding: "Rejected", runtime: "Evaluation failed", grammar: "Bad grammar",
  request: "Bad option", limit: "Limit reached", unauthorized: "No token", overloaded: "Overloaded",
};

/** @param {number} count @param {string} noun */
function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} bytes */
function readableSize(bytes) {
  const kib = bytes / 1024;
  return kib < 1024 ? `${Math.ceil(kib)} KiB` : `${(kib / 1024).toFixed(1)} MiB`;
}

/** @param {number} ms */
function readableTime(ms) {
  return ms < 1 ? `${Math.round(ms * 1000)} µs` : `${ms.toFixed(1)} ms`;
}

/** @param {import("./api.js").Parsed | import("./api.js").Failure} answer @param {number} nodes */
export function showVerdict(answer, nodes) {
  byId("result-pane").classList.toggle("stale", !answer.ok);
  byId("verdict").textContent =
    answer.ok ? "Accepted" : VERDICTS[answer.error.kind ?? ""] ?? "No answer";
  const figures = answer.ok ? [answer.engine, counted(nodes, "node")] : [];
  const { stats } = answer;
  if (stats) figures.push(readableTime(stats.time_ms), `${readableSize(stats.peak_bytes)} at peak`);
  byId("figures").textContent = figures.join(" · ");

  const computed = answer.output?.length ? [["output", answer.output.join("\n")]] : [];
  const value = answer.ok ? answer.value ?? null : null;
  if (value !== null) computed.push(["value", typeof value === "string" ? value : asJson(value)]);
  fillList(byId("evaluation"), computed.map(([term, text]) => [term, shorten(text, MOST_TEXT)]));
  byId("evaluation").hidden = computed.length === 0;
}

/** @param {unknown} value @param {number} [indent] */
function asJson(value, indent) {
  try {
    return JSON.stringify(value, null, indent);
  } catch {
    return "(nested too deeply to show)";
  }
}

/**
 * What "Copy as curl" would print.
 * @param {import("./api.js").Job} job @param {AbortSignal} signal
 */
export async function showResponse(job, signal) {
  let text = await callForText("v1/parse", fieldsOf(job), signal);
  // Laying JSON out again would round a computed number, and undo the point of the compact format.
  const laidOut = text.startsWith('{"') && text.length < MOST_TEXT && !text.includes('"value":') &&
    job.options.format !== "compact";
  if (laidOut) text = asJson(JSON.parse(text), 2);
  byId("response").textContent = shorten(text, MOST_TEXT);
}

/**
 * @param {import("./api.js").Job} job
 * @param {import("./api.js").Grammar | import("./api.js").Failure} grammar
 * @param {AbortSignal} signal
 */
export async function showPlan(job, grammar, signal) {
  const answer = grammar.ok ? await describe(job, grammar.id, signal) : grammar;
  fillList(byId("plan"), !answer.ok ? [["error", answer.error.message]] : [
    ["notation", answer.notation],
    ["start", answer.start],
    ...(answer.plan ?? []).slice(0, MOST_NOTES)
      .map(({ topic, rule, message }) => [topic, rule ? `${rule}: ${message}` : message]),
  ]);
}
