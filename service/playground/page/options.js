// Controls for the API's options, made from its own description so that the two cannot drift apart.
import { byId, make } from "./dom.js";

/** @typedef {{description: string, type?: string, enum?: string[]}} Schema */

// The page sets these itself, or they mean nothing for text typed into it.
const LEFT_OUT = ["offsets", "trees", "max_trees", "encoding", "max_grammar", "max_nesting"];
/** @type {Record<string, string>} */
const PLACES = { notation: "main-options", engine: "main-options", format: "format-option" };

/** @param {string} name @param {Schema} schema */
function controlFor(name, schema) {
  if (name === "rewrite") return make("textarea", { rows: 3, spellcheck: false });
  if (schema.type === "boolean") return make("input", { type: "checkbox" });
  if (!schema.enum) return make("input", { type: "text", spellcheck: false });
  // An option that is not given is left to the grammar, which may have a default of its own.
  const choices = schema.enum.filter((value) => value !== "auto");
  const unset = new Option(schema.enum.includes("auto") ? "auto" : "default", "");
  return make("select", {}, unset, ...choices.map((value) => new Option(value)));
}

/** @param {HTMLElement} control @returns {control is HTMLInputElement} */
const isCheckbox = (control) => control.matches("[type=checkbox]");

export class OptionControls {
  /** @type {Map<string, HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement>} */
  #controls = new Map();

  /** @param {Record<string, {schema: Schema}>} parameters @param {() => void} onChange */
  constructor(parameters, onChange) {
    for (const [name, { schema }] of Object.entries(parameters)) {
      if (LEFT_OUT.includes(name)) continue;
      const control = controlFor(name, schema);
      control.name = name;
      control.addEventListener("input", onChange);
      this.#controls.set(name, control);
      byId(PLACES[name] ?? "options").append(
        make("label", { title: schema.description }, name, control));
    }
    const toggle = byId("show-options");
    toggle.onclick = () => {
      byId("options").hidden = toggle.ariaExpanded === "true";
      toggle.ariaExpanded = String(!byId("options").hidden);
    };
  }

  /** Those that are set. @returns {import("./api.js").Options} */
  get values() {
    return Object.fromEntries([...this.#controls]
      .map(([name, control]) =>
        [name, isCheckbox(control) ? (control.checked ? "true" : "") : control.value.trim()])
      .filter(([, value]) => value));
  }

  set values(values) {
    for (const [name, control] of this.#controls) {
      if (isCheckbox(control)) control.checked = Boolean(values[name]);
      else control.value = values[name] ?? "";
    }
  }

  /** Shows what "auto" turned out to be. @param {string} name @param {string} [choice] */
  explainAuto(name, choice) {
    const control = this.#controls.get(name);
    if (control instanceof HTMLSelectElement)
      control.options[0].text = choice && !control.value ? `auto: ${choice}` : "auto";
  }

  /** Counts on their button the options that are set but out of sight. */
  showCount() {
    const count = Object.keys(this.values).filter((name) => !PLACES[name]).length;
    byId("show-options").textContent = count ? `Options (${count})` : "Options";
  }
}
