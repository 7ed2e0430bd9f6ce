// The playground: it parses as you type, and keeps its state in the address.
import * as api from "./api.js";
import { Completions } from "./completions.js";
import { Tabs, copy, notify, setUpTheme } from "./controls.js";
import { byId, make, onKeys } from "./dom.js";
import { Editor } from "./editor.js";
import { fragmentOf, stateOf } from "./link.js";
import { OptionControls } from "./options.js";
import { showPlan, showResponse, showVerdict } from "./summary.js";
import { Tree } from "./tree.js";
import { TreeViews } from "./trees.js";

/**
 * @typedef {{title: string, file: string, input: string[], options?: api.Options, view?: string}}
 *   Example
 */

const TYPING_DELAY_MS = 90;
const ADDRESS_DELAY_MS = 400;
// Browsers refuse an address much longer than this.
const LONGEST_FRAGMENT = 1_000_000;

const description = await (await fetch("openapi.json")).json();
/** @type {{groups: Record<string, Example[]>}} */
const examples = await (await fetch("playground/examples.json")).json();

const grammar = new Editor(byId("grammar"), byId("grammar-problems"), "Grammar");
const input = new Editor(byId("input"), byId("input-problems"), "Input");
const options = new OptionControls(description.components.parameters, onEdit);
const views = new TreeViews(grammar, input);
const completions = new Completions(input);
const tabs = new Tabs(() => {
  refreshTextView();
  saveInAddress();
});
const picker = byId("example", HTMLSelectElement);
const parsing = new api.Latest();
const viewing = new api.Latest();
const saving = new api.Latest();
const loading = new api.Latest();

/** The grammar as last compiled. @type {{key: string, answer: api.Grammar | api.Failure} | null} */
let compiled = null;

function currentJob() {
  return { grammar: grammar.text, input: input.text, options: options.values };
}

function onEdit() {
  byId("result-pane").ariaBusy = "true";
  views.outdate();
  options.showCount();
  parsing.run(update, TYPING_DELAY_MS);
  saveInAddress();
}

/** @param {api.Job} job @param {AbortSignal} signal */
async function compileIfChanged(job, signal) {
  const key = JSON.stringify([job.grammar, job.options]);
  if (compiled?.key === key && compiled.answer.ok) return compiled.answer;
  const answer = await api.compile(job, signal);
  compiled = { key, answer };
  grammar.report(answer.ok ? answer.warnings.map((warning) => ({ ...warning, level: "warning" }))
    : [{ ...answer.error, level: "error" }]);
  const notation = answer.ok ? answer.notation : job.options.notation;
  if (notation) grammar.view.setOption("mode", /** @type {any} */ ({ name: "grammar", notation }));
  options.explainAuto("notation", notation);
  completions.useGrammar(job, answer.ok ? answer.id : null);
  return answer;
}

/** @param {AbortSignal} signal */
async function update(signal) {
  const job = currentJob();
  const known = await compileIfChanged(job, signal);
  const answer = known.ok ? await api.parse(job, { stats: true }, signal) : known;
  input.report(known.ok && !answer.ok ? [{ ...answer.error, level: "error" }] : []);
  if (answer.ok) {
    // The nodes of a rewritten text lie nowhere in the input.
    views.show(new Tree(answer.tree, answer.rewritten ? () => 0 : api.offsetConverter(job)));
    views.stepper.begin(job, views.tree.nodes.length);
  } else {
    views.stepper.hide();
    if (answer.error.kind === "unauthorized") byId("token-dialog", HTMLDialogElement).showModal();
  }
  options.explainAuto("engine", answer.ok ? answer.engine : known.ok ? known.engine : undefined);
  showVerdict(answer, views.tree.nodes.length);
  refreshTextView();
  byId("result-pane").ariaBusy = "false";
}

/** These two views cost a call each, so they are filled only while they show. */
function refreshTextView() {
  viewing.run(async (signal) => {
    if (tabs.view === "response") await showResponse(currentJob(), signal);
    if (tabs.view === "plan" && compiled) await showPlan(currentJob(), compiled.answer, signal);
  });
}

/** Null if the texts are too long for a link. */
async function currentLink() {
  const fragment = await fragmentOf({ ...currentJob(), view: tabs.view });
  return fragment.length > LONGEST_FRAGMENT ? null : new URL(fragment, location.href).href;
}

function saveInAddress() {
  saving.run(async (signal) => {
    const link = await currentLink();
    if (!signal.aborted) history.replaceState(null, "", link ?? location.pathname);
  }, ADDRESS_DELAY_MS);
}

/** @param {import("./link.js").State} state */
function load(state) {
  views.show(new Tree());
  options.values = state.options;
  tabs.view = state.view;
  grammar.text = state.grammar;
  input.text = state.input;
  input.view.setCursor(input.view.posFromIndex(state.input.length), undefined, { scroll: false });
  onEdit();
}

/** @param {string} title */
function loadExample(title) {
  const example = Object.values(examples.groups).flat().find((each) => each.title === title);
  if (!example) return;
  picker.value = title;
  byId("result-pane").ariaBusy = "true";
  loading.run(async (signal) => load({
    grammar: await api.callForText(`playground/${example.file}`, null, signal),
    input: example.input.join("\n"),
    options: example.options ?? {},
    view: example.view ?? (tabs.view || "drawing"),
  }));
}

async function loadAddress() {
  saving.cancel();
  const state = await stateOf(location.hash);
  picker.value = "";
  if (state) return load(state);
  if (location.hash) notify("That link is damaged, or from another version");
  loadExample(Object.values(examples.groups)[0][0].title);
}

function goToFirstProblem() {
  const problem =
    document.querySelector(".problems .error") ?? document.querySelector(".problems .warning");
  if (problem instanceof HTMLElement) problem.click();
}

for (const [label, group] of Object.entries(examples.groups))
  picker.append(make("optgroup", { label }, ...group.map(({ title }) => new Option(title))));
picker.onchange = async () => {
  // The work in hand keeps its place in the history, so that Back returns to it.
  const title = picker.value;
  byId("result-pane").ariaBusy = "true";
  saving.cancel();
  history.replaceState(null, "", await currentLink());
  history.pushState(null, "", location.pathname);
  loadExample(title);
};

input.view.setOption("lineWrapping", true);
input.view.on("change", onEdit);
grammar.view.on("change", (_, { origin }) => {
  if (origin !== "setValue") picker.value = "";
  onEdit();
});
byId("copy-curl").onclick = () => copy(api.curlCommand(currentJob()));
byId("copy-link").onclick = async () => {
  const link = await currentLink();
  if (link) await copy(link);
  else notify("The texts are too long for a link");
};
byId("show-keys").onclick = () => byId("keys-dialog", HTMLDialogElement).showModal();
byId("token-dialog").addEventListener("submit", () => {
  api.setToken(byId("token", HTMLInputElement).value.trim());
  onEdit();
});
onKeys(document.body, { F8: goToFirstProblem });
setUpTheme(() => views.drawing.paint());
addEventListener("popstate", loadAddress);
await loadAddress();
