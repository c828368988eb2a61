// Text reaches the page only as text nodes. The Content-Security-Policy makes any other way throw.

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} T
 * @param {string} selector
 * @param {new () => T} type
 */
export function find(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`The page has no ${selector}.`);
  return element;
}

/**
 * Leaves alone what has not changed, so that a selection survives and a screen reader stays quiet.
 * @param {HTMLElement} element
 * @param {string} text
 * @param {string} [tone] How it is coloured and marked: good, busy, warn, alarm or stale.
 */
export function show(element, text, tone) {
  if (element.textContent !== text) element.textContent = text;
  if (tone !== undefined && element.dataset.tone !== tone) element.dataset.tone = tone;
}

/** What the operator has chosen, kept across reloads where the browser allows it. */
export const memory = {
  /** @param {string} key @param {"localStorage" | "sessionStorage"} [store] */
  get(key, store = "localStorage") {
    try {
      return window[store].getItem(`capsule.${key}`);
    } catch {
      return null;
    }
  },

  /** @param {string} key @param {string} value @param {"localStorage" | "sessionStorage"} [store] */
  set(key, value, store = "localStorage") {
    try {
      window[store].setItem(`capsule.${key}`, value);
    } catch {
      // Storage is off or full; the choice lasts until the next reload.
    }
  },
};
