// Finding and making elements. Text only ever goes in as text.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof (type ?? HTMLElement))) throw new Error(`the page has no #${id}`);
  return /** @type {T} */ (found);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {HTMLElement} list a <dl>
 * @param {string[][]} entries pairs of a term and its description
 */
export function fillList(list, entries) {
  list.replaceChildren();
  for (const [term, text] of entries) list.append(make("dt", {}, term), make("dd", {}, text));
}

/**
 * Runs a key's action, if it has one and no modifier makes it the browser's.
 * @param {HTMLElement} element
 * @param {Record<string, () => void>} actions
 */
export function onKeys(element, actions) {
  element.addEventListener("keydown", (event) => {
    // Some keyboards type [ and ] with Alt, or with Ctrl and Alt together.
    const isChord = event.metaKey ||
      (event.key.length === 1 ? event.ctrlKey && !event.altKey : event.ctrlKey || event.altKey);
    if (isChord || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
}

/** @param {string} text @param {number} length */
export function shorten(text, length) {
  return text.length > length ? text.slice(0, length - 1).replace(/\p{Cs}$/u, "") + "…" : text;
}
