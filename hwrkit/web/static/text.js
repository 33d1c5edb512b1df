// The text that a model for lines reads on the pad, with other readings of a word and corrections.

import { ask, byId, element, inputById, keep, recall, showError } from "./common.js";
import { give } from "./lessons.js";

/** @typedef {import("./pen.js").Stroke} Stroke */
/** @typedef {{text: string, confidence: number, strokes: number[]}} Word */

const DOUBTFUL = 0.6;
/** @type {Map<string, string>} By a word's strokes, so one lapses when they change. */
const corrections = new Map(recall(sessionStorage, "corrections"));
/** @type {Stroke[]} */
let strokes = [];
/** @type {Word[][]} */
let lines = [];
/** @type {Word | null} */
let chosen = null;
let newestRequest = 0;

export const listeners = { onChoice: () => {} };

const inkOf = (/** @type {Word} */ word) => word.strokes.map((number) => strokes[number]);
const keyOf = (/** @type {Word} */ word) => JSON.stringify(inkOf(word));
const shown = (/** @type {Word} */ word) => corrections.get(keyOf(word)) ?? word.text;

export const chosenStrokes = () => chosen?.strokes ?? [];
export const wholeText = () => lines.map((words) => words.map(shown).join(" ")).join("\n");

/** @param {Stroke[]} current */
export async function readText(current) {
  const request = ++newestRequest;
  const asked = [...current];
  const answer = await ask("/text", { strokes: asked });
  if (!answer || request !== newestRequest) return;
  [strokes, lines] = [asked, answer.lines];
  choose(null);
}

/** It is no real button, since the text of those cannot be selected. @param {Word} word */
function wordButton(word) {
  return element("span", {
    textContent: shown(word),
    role: "button",
    tabIndex: 0,
    className: word.confidence < DOUBTFUL && !corrections.has(keyOf(word)) ? "doubtful" : "",
    ariaCurrent: String(word === chosen),
    onclick: () => getSelection()?.isCollapsed !== false && choose(word),
    onkeyup: (event) => event.key === "Enter" && choose(word),
  });
}

/** @param {Word | null} word */
async function choose(word) {
  chosen = word;
  byId("correct").hidden = !word;
  byId("readings").replaceChildren();
  byId("text").replaceChildren(
    ...lines.map((words) =>
      element("div", { dir: "auto" }, ...words.flatMap((each) => [wordButton(each), " "])),
    ),
  );
  listeners.onChoice();
  if (!word) return;
  inputById("correction").value = shown(word);
  inputById("correction").select();
  const answer = await ask("/readings", { strokes: inkOf(word) });
  if (!answer || word !== chosen) return;
  const others = /** @type {string[]} */ (answer.readings).filter((text) => text !== shown(word));
  byId("readings").replaceChildren(
    ...others.map((text) => element("button", { textContent: text, onclick: () => correct(text) })),
  );
}

/** @param {string} key @param {string} [label] */
function setCorrection(key, label) {
  if (label) corrections.set(key, label);
  else corrections.delete(key);
  keep(sessionStorage, "corrections", [...corrections].slice(-200));
  choose(null);
}

/** @param {string} label */
async function correct(label) {
  if (!chosen) return;
  const key = keyOf(chosen);
  if (await give("/correct", { strokes: inkOf(chosen), label }, () => setCorrection(key)))
    setCorrection(key, label.trim());
}

/** @param {string} text */
export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    byId("copy").textContent = "Copied";
    setTimeout(() => byId("copy").replaceChildren("Copy"), 1500);
  } catch {
    showError("The browser does not let the pad copy. Select the text, and copy that.");
  }
}

byId("correct").onsubmit = (event) => {
  event.preventDefault();
  correct(inputById("correction").value);
};
