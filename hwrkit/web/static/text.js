// The text that a model for lines reads on the pad, with other readings of a word and corrections.

import { ask, byId, element } from "./common.js";

const DOUBTFUL = 0.6;
const corrections = new Map(); // by a word's strokes, so one lapses when they change
let strokes = [];
let lines = [];
let chosen = null;
let newestRequest = 0;
let listeners = {};

const inkOf = (word) => word.strokes.map((number) => strokes[number]);
const keyOf = (word) => JSON.stringify(inkOf(word));
const shown = (word) => corrections.get(keyOf(word)) ?? word.text;

export const chosenStrokes = () => chosen?.strokes ?? [];

// `onChoice` is called when another word is chosen, and `onStatus` with the status after a correction.
export function startText(onChoice, onStatus) {
  listeners = { onChoice, onStatus };
  byId("correct").onsubmit = (event) => {
    event.preventDefault();
    correct(byId("correction").value);
  };
}

export async function readText(current) {
  const request = ++newestRequest;
  const asked = [...current];
  const answer = await ask("/text", { strokes: asked });
  if (!answer || request !== newestRequest) return;
  [strokes, lines] = [asked, answer.lines];
  choose(null);
}

function showText() {
  const button = (word) => element("button", {
    textContent: shown(word),
    className: word.confidence < DOUBTFUL && !corrections.has(keyOf(word)) ? "doubtful" : "",
    ariaCurrent: word === chosen,
    onclick: () => choose(word),
  });
  byId("text").replaceChildren(...lines.map((words) => element("div", {}, ...words.flatMap((word) => [button(word), " "]))));
}

async function choose(word) {
  chosen = word;
  byId("correct").hidden = !word;
  byId("readings").replaceChildren();
  showText();
  listeners.onChoice();
  if (!word) return;
  byId("correction").value = shown(word);
  byId("correction").select();
  const answer = await ask("/readings", { strokes: inkOf(word) });
  if (!answer || word !== chosen) return;
  const others = answer.readings.filter((text) => text !== shown(word));
  byId("readings").replaceChildren(...others.map((text) => element("button", { textContent: text, onclick: () => correct(text) })));
}

async function correct(label) {
  const key = keyOf(chosen);
  const status = await ask("/correct", { strokes: inkOf(chosen), label });
  if (!status) return;
  corrections.set(key, label.trim());
  listeners.onStatus(status);
  choose(null);
}
