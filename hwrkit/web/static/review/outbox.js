// What a person has typed and the server has not yet saved. It outlives a reload of this tab.

import { keep, recall, send, showError } from "../common.js";

/**
 * @typedef {object} Edit
 * @property {string} key of its page
 * @property {string} id of its line
 * @property {string} seen the line's version when the typing began
 * @property {string} text
 * @property {boolean} checked
 * @property {boolean} goes_on from an edit that is saved already, and is undone with that
 * @property {boolean} [waits] to be left, since a line that is saved empty is deleted
 * @property {string} [refusal] why the server has not taken it
 */

const PAUSE = 500; // milliseconds of no typing, after which it is saved
const RETRY = 2000;

/** @type {Edit[]} */
let edits = recall(sessionStorage, "outbox") ?? [];
let timer = 0;
let sending = Promise.resolve();

export const listeners = {
  /** @type {(edit: Edit, page: import("./types.js").Page | null) => void} A refusal has no page. */
  onAnswer: () => {},
  onChange: () => {},
};

export const all = () => edits;

/** @param {string} key @param {string} id */
export const find = (key, id) => edits.find((edit) => edit.key === key && edit.id === id);

/** @param {Edit} edit */
export function put(edit) {
  store([...edits.filter((each) => each !== find(edit.key, edit.id)), edit]);
  clearTimeout(timer);
  timer = setTimeout(flush, PAUSE);
}

/** @param {Edit | undefined} edit */
export function drop(edit) {
  store(edits.filter((each) => each !== edit));
}

// Send all that can be sent, one at a time.
export function flush() {
  clearTimeout(timer);
  sending = sending.then(sendAll);
  return sending;
}

/** @param {Edit[]} next */
function store(next) {
  edits = next;
  keep(sessionStorage, "outbox", edits);
  listeners.onChange();
}

async function sendAll() {
  for (;;) {
    const edit = edits.find((each) => !each.waits && !each.refusal);
    if (!edit) return;
    const { status, answer } = await send(`/proofs/${edit.key}/text`, edit);
    const latest = find(edit.key, edit.id); // since typing goes on meanwhile
    if (status === 409 || status === 404) {
      if (latest) latest.refusal = answer.error;
      store(edits);
      listeners.onAnswer(edit, null);
    } else if (answer.error) {
      showError(`${answer.error} Your typing is kept in this tab.`);
      timer = setTimeout(flush, RETRY);
      return;
    } else {
      showError("");
      const line = /** @type {import("./types.js").Line[]} */ (answer.lines).find(({ id }) => id === edit.id);
      if (latest && line) Object.assign(latest, { seen: line.version, goes_on: true });
      edits = edits.filter((each) => each !== edit);
      listeners.onAnswer(edit, answer);
      store(edits);
    }
  }
}

addEventListener("beforeunload", (event) => {
  if (edits.length) event.preventDefault();
});
