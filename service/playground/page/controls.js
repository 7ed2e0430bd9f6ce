// The page's small controls: tabs, the theme, notices and the clipboard.
import { byId, onKeys } from "./dom.js";

const VIEWS = ["outline", "drawing", "response", "plan"];
const THEME_KEY = "vatparse-theme";
const NOTICE_MS = 4000;

export class Tabs {
  #view = "";

  /** @param {() => void} onChange */
  constructor(onChange) {
    /** @param {number} index */
    const go = (index) => {
      this.view = VIEWS[(index + VIEWS.length) % VIEWS.length];
      byId(`${this.view}-tab`).focus();
      onChange();
    };
    VIEWS.forEach((view, index) => {
      const tab = byId(`${view}-tab`);
      tab.onclick = () => go(index);
      onKeys(tab, { ArrowLeft: () => go(index - 1), ArrowRight: () => go(index + 1) });
    });
  }

  get view() {
    return this.#view;
  }

  set view(wanted) {
    this.#view = VIEWS.includes(wanted) ? wanted : VIEWS[0];
    for (const view of VIEWS) {
      const shown = view === this.#view;
      Object.assign(byId(`${view}-tab`), { ariaSelected: String(shown), tabIndex: shown ? 0 : -1 });
      byId(`${view}-view`).hidden = !shown;
    }
  }
}

/** The theme is the system's until its button is pressed. @param {() => void} onChange */
export function setUpTheme(onChange) {
  const { dataset } = document.documentElement;
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  dataset.theme = localStorage.getItem(THEME_KEY) ?? "";
  systemIsDark.addEventListener("change", onChange);
  byId("theme").onclick = () => {
    const system = systemIsDark.matches ? "dark" : "light";
    const other = systemIsDark.matches ? "light" : "dark";
    dataset.theme = (dataset.theme || system) === system ? other : "";
    localStorage.setItem(THEME_KEY, dataset.theme);
    onChange();
  };
}

let noticeTimer = 0;

/** @param {string} text */
export function notify(text) {
  byId("notice").textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => byId("notice").replaceChildren(), NOTICE_MS);
}

/** A page that came by plain HTTP from another host has no clipboard. @param {string} text */
export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    notify("Copied");
  } catch {
    const area = byId("to-copy", HTMLTextAreaElement);
    area.value = text;
    byId("copy-dialog", HTMLDialogElement).showModal();
    area.select();
  }
}
