// Labels and texts come from users' files, so they only ever go into textContent or a value.

/** @typedef {[number, number]} Point */

export const STOPPED = "The program has stopped. Start it again.";

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} message */
export function showError(message) {
  byId("error").textContent = message.charAt(0).toUpperCase() + message.slice(1);
}

/**
 * Send a request, as a POST if it has a body. The status is 0 if no answer came.
 * @param {string} route
 * @param {object} [body]
 * @returns {Promise<{status: number, answer: any}>}
 */
export async function send(route, body) {
  const headers = { "Content-Type": "application/json" };
  try {
    const response = await fetch(route, body && { method: "POST", headers, body: JSON.stringify(body) });
    return { status: response.status, answer: await response.json() };
  } catch {
    return { status: 0, answer: { error: STOPPED } };
  }
}

/**
 * Give the server's answer, or null once its error is shown.
 * @param {string} route
 * @param {object} [body]
 */
export async function ask(route, body) {
  const { answer } = await send(route, body);
  showError(answer.error ?? "");
  return answer.error ? null : answer;
}

/**
 * Recall a value. That of `sessionStorage` is this tab's own, and outlives a reload.
 * @param {Storage} storage
 * @param {string} name
 */
export const recall = (storage, name) => JSON.parse(storage.getItem(name) ?? "null");

/** @param {Storage} storage @param {string} name @param {unknown} value */
export function keep(storage, name, value) {
  try {
    storage.setItem(name, JSON.stringify(value));
  } catch {
    showError("The browser has no room to keep this over a reload.");
  }
}

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;

// Browsers differ in the keys that reach an `accesskey`. Alt alone serves in all, if it types no letter.
addEventListener("keydown", (event) => {
  if (!event.altKey || event.ctrlKey || !/^[a-z0-9]$/.test(event.key)) return;
  const control = document.querySelector(`[accesskey="${event.key}"]`);
  if (!(control instanceof HTMLElement)) return;
  event.preventDefault();
  control.click();
});
