// Calls on the service that served this page.

/**
 * @typedef {Record<string, string>} Options by the API's names
 * @typedef {{grammar: string, input: string, options: Options}} Job
 * @typedef {{message: string, kind?: string, line?: number, column?: number,
 *   found?: string | null, hint?: string}} Problem
 * @typedef {{ok: false, error: Problem, output?: string[], stats?: Stats}} Failure
 * @typedef {{time_ms: number, peak_bytes: number}} Stats
 * @typedef {{rule?: string, token?: string, label?: string, start?: number, end?: number,
 *   text?: string, children?: JsonNode[]} | null} JsonNode
 * @typedef {{ok: true, engine: string, tree: JsonNode, trees?: JsonNode[], count?: string,
 *   value?: unknown, rewritten?: boolean, output?: string[], stats?: Stats}} Parsed
 * @typedef {{ok: true, id: string, notation: string, engine: string, start: string,
 *   warnings: Problem[], plan?: {topic: string, rule?: string, message: string}[]}} Grammar
 * @typedef {{ok: true, complete: boolean, start: number, expected: string[], literals: string[],
 *   open: {rule: string}[]}} Completion
 */

const TOKEN_KEY = "vatparse-token";

/** @param {string} token */
export function setToken(token) {
  sessionStorage.setItem(TOKEN_KEY, token);
}

/**
 * The response's text. A service that cannot be reached gives a failure like any other; only an
 * abort throws.
 * @param {string} path
 * @param {object | null} fields
 * @param {AbortSignal} [signal]
 */
export async function callForText(path, fields, signal) {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  if (fields) headers.set("Content-Type", "application/json");
  const body = fields && JSON.stringify(fields);
  let message = "the service cannot be reached";
  try {
    const response = await fetch(path, { method: body ? "POST" : "GET", headers, body, signal });
    const text = await response.text();
    signal?.throwIfAborted();
    if (response.ok || text.startsWith('{"')) return text;
    message += `: a proxy answered ${response.status}`;
  } catch {
    signal?.throwIfAborted();
  }
  return JSON.stringify({ ok: false, error: { kind: "network", message } });
}

/**
 * Keeps the digits of a computed number, which may be more than a double holds.
 * @param {string} key @param {unknown} value @param {{source?: string}} [context]
 */
function exactly(key, value, context) {
  return key === "value" && typeof value === "number" ? context?.source ?? value : value;
}

/** @param {string} path @param {object | null} fields @param {AbortSignal} [signal] */
async function call(path, fields, signal) {
  const text = await callForText(path, fields, signal);
  const answer = JSON.parse(text);
  // A reviver recurses, so it is given only what comes before the tree.
  if (typeof answer.value === "number")
    answer.value = JSON.parse(text.split(/,"(?:count|tree)":/, 1)[0] + "}", exactly).value;
  return answer;
}

/** @param {Job} job @param {object} more fields that replace its options */
export function fieldsOf({ grammar, input, options }, more = {}) {
  return { grammar, input, ...options, ...more };
}

/** @type {(job: Job, signal?: AbortSignal) => Promise<Grammar | Failure>} */
export const compile = (job, signal) =>
  call("v1/grammars", fieldsOf(job, { input: null, format: null }), signal);

/** @type {(job: Job, more: object, signal: AbortSignal) => Promise<Parsed | Failure>} */
export const parse = (job, more, signal) =>
  call("v1/parse", fieldsOf(job, { format: "json", offsets: "utf16", trace: null, ...more }),
    signal);

/**
 * Calls a route of a posted grammar. If the service has since forgotten it, it is posted again.
 * @param {Job} job @param {string} id @param {string} route
 * @param {object | null} fields @param {AbortSignal} signal
 */
async function callById(job, id, route, fields, signal) {
  const path = `v1/grammars/${id}${route}`;
  const answer = await call(path, fields, signal);
  if (answer.error?.kind !== "unknown_grammar") return answer;
  await compile(job, signal);
  return call(path, fields, signal);
}

/** @type {(job: Job, id: string, signal: AbortSignal) => Promise<Grammar | Failure>} */
export const describe = (job, id, signal) => callById(job, id, "", null, signal);

/** @type {(job: Job, id: string, signal: AbortSignal) => Promise<Completion | Failure>} */
export const complete = (job, id, signal) => callById(job, id, "/complete",
  { input: job.input, offsets: "utf16", newlines: job.options.newlines }, signal);

/**
 * The service counts in the text that it parsed, whose line ends it may have made longer.
 * @param {Job} job
 * @returns {(offset: number) => number} from an offset in a result to one in the job's input
 */
export function offsetConverter({ input, options }) {
  if (options.newlines !== "crlf") return (offset) => offset;
  const offsets = [0];
  for (let at = 0; at < input.length; at++) {
    if (input[at] === "\n") offsets.push(at);
    offsets.push(at + 1);
  }
  return (offset) => offsets[offset];
}

/**
 * A command that makes the same call. The fields go by standard input, since a shell limits the
 * size of an argument; as JSON on one line, they can never end the here-document.
 * @param {Job} job
 */
export function curlCommand(job) {
  const url = new URL("v1/parse", location.href).href.replaceAll("'", "%27");
  const token = sessionStorage.getItem(TOKEN_KEY) ? ' -H "Authorization: Bearer $TOKEN"' : "";
  // A terminal would act on DEL and the C1 controls, which JSON leaves as they are.
  const json = JSON.stringify(fieldsOf(job)).replace(/[\x7f-\x9f]/g,
    (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
  return `curl '${url}'${token} -H 'Content-Type: application/json' --data-binary @- <<'END'\n` +
    `${json}\nEND\n`;
}

/** Work of which only the latest matters. Aborting a call also cancels its job on the service. */
export class Latest {
  #controller = new AbortController();

  cancel() {
    this.#controller.abort();
  }

  /** @param {(signal: AbortSignal) => Promise<void>} work @param {number} delay in ms */
  run(work, delay = 0) {
    this.cancel();
    const { signal } = (this.#controller = new AbortController());
    setTimeout(async () => {
      try {
        if (!signal.aborted) await work(signal);
      } catch (error) {
        if (!signal.aborted) throw error;
      }
    }, delay);
  }
}
