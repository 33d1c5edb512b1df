// Send what a person teaches or corrects, one at a time, and take it back.

import { ask, byId, inputById } from "./common.js";

/** @type {{sample: string, onUndone: () => void}[]} */
let given = [];
let isBusy = false;

/** @param {any} status */
export function showStatus(status) {
  if (!status) return;
  const files = [...status.saves_to, ...(status.saves_words_to ? [status.saves_words_to] : [])];
  const saved = files.length
    ? `Saving to ${files.join(" and ")}.`
    : "Nothing is saved: start the pad with --samples or --save to keep it.";
  const known = status.labels
    ? `${status.labels} labels`
    : "No labels yet: write each symbol five times, and teach it";
  const symbols = status.reads_symbols ? `${known}. ${status.taught} samples taught. ` : "";
  const text = status.reads_text ? `${status.corrected} words corrected. ` : "";
  byId("status").textContent = symbols + text + saved;
}

/** Name a sample by its ink, so that a second label for it replaces the first. @param {unknown} strokes */
async function nameOf(strokes) {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(JSON.stringify(strokes)));
  return [...new Uint32Array(digest, 0, 3)].map((part) => part.toString(16)).join("");
}

/** @param {() => Promise<any>} request */
async function work(request) {
  if (isBusy) return false; // the second click of two
  isBusy = true;
  byId("busy").hidden = false;
  const status = await request();
  isBusy = false;
  byId("busy").hidden = true;
  showStatus(status);
  inputById("take-back").disabled = !given.length;
  return Boolean(status);
}

/**
 * @param {"/teach" | "/correct"} route
 * @param {{strokes: unknown, label: string, box?: number[]}} lesson
 * @param {() => void} onUndone
 * @returns {Promise<boolean>} Whether it was taken.
 */
export function give(route, lesson, onUndone) {
  return work(async () => {
    const sample = await nameOf(lesson.strokes);
    const status = await ask(route, { ...lesson, sample });
    if (status) given = [...given.filter((each) => each.sample !== sample), { sample, onUndone }];
    return status;
  });
}

byId("take-back").onclick = () =>
  work(async () => {
    const last = given.at(-1);
    const status = last && (await ask("/take-back", { sample: last.sample }));
    if (status) given.pop()?.onUndone();
    return status;
  });
