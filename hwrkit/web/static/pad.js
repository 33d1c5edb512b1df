// The ink on the pad, with its history, and the symbols that a model reads in it.

import { ask, byId, element, inputById, keep, percent, recall, showError } from "./common.js";
import { give, showStatus } from "./lessons.js";
import { listenToPen, paint } from "./pen.js";
import * as text from "./text.js";

/** @typedef {import("./pen.js").Stroke} Stroke */
/** @typedef {{strokes: Stroke[], label: string | null, box: number[]}} Letter */
/** @typedef {{letters: Letter[], current: number}} Ink */

const SQUARE = [720, 720];
const WIDE = [1560, 480];
const MAX_LETTERS = 64; // of a word, as the server has it
const KEPT_WIPES = 10;
const pad = /** @type {HTMLCanvasElement} */ (byId("pad"));

const status = await ask("/status");
const readsText = Boolean(status?.reads_text);
const readsSymbols = status?.reads_symbols ?? true;
const stored = recall(sessionStorage, "ink");
/** @type {Ink} */
let ink = stored?.ink ?? blank(readsText && !status.saves_model ? WIDE : SQUARE);
/** @type {Ink[]} What was wiped, for Undo to bring back. */
let wiped = stored?.wiped ?? [];
let newestRequest = 0;

const letter = () => ink.letters[ink.current];
const isWide = () => letter().box[0] === WIDE[0];

/** @param {number[]} box @returns {Ink} */
function blank(box) {
  return { letters: [{ strokes: [], label: null, box }], current: 0 };
}

/** @param {Stroke[]} more */
function paintPad(...more) {
  paint(pad, letter().box, [...letter().strokes, ...more], isWide() ? 4 : 10, text.chosenStrokes());
}

function showInk() {
  [pad.width, pad.height] = letter().box;
  byId("writing").classList.toggle("wide", isWide());
  byId("shape").textContent = isWide() ? "Square" : "Wide";
  paintPad();
  const buttons = ink.letters.map(({ strokes, box }, index) => {
    const canvas = element("canvas", { width: (88 * box[0]) / box[1], height: 88 });
    paint(canvas, box, strokes, 36);
    const ariaCurrent = String(index === ink.current);
    return element(
      "button",
      { ariaLabel: `Letter ${index + 1}`, ariaCurrent, onclick: () => select(index) },
      canvas,
    );
  });
  byId("letters").replaceChildren(...buttons);
}

function refresh() {
  keep(sessionStorage, "ink", { ink, wiped });
  showInk();
  if (readsSymbols) readLetters();
  if (readsText) text.readText(letter().strokes);
}

async function readLetters() {
  const request = ++newestRequest;
  const written = ink.letters.filter(({ strokes }) => strokes.length);
  const answer = await ask("/read", { letters: written });
  if (!answer || request !== newestRequest) return;
  const [best = "", ...others] = /** @type {[string[]][]} */ (answer.words).map(([word]) => word.join(""));
  byId("word").textContent = best;
  byId("other-words").textContent = others.length ? `or ${others.join(", ")}` : "";
  /** @type {[string, number][]} */
  const guesses = answer.letters[written.indexOf(letter())] ?? [];
  const buttons = guesses.map(([label, confidence]) =>
    element(
      "button",
      { onclick: (event) => event.detail < 2 && teach(label) },
      element("b", {}, label),
      element("meter", { value: confidence }),
      element("span", {}, percent(confidence)),
    ),
  );
  byId("guesses").replaceChildren(...buttons);
}

/** @param {number} index */
function select(index) {
  ink.current = index;
  refresh();
}

// A word that is full makes way for a new one.
function nextLetter() {
  if (!ink.letters.at(-1)?.strokes.length) return select(ink.letters.length - 1);
  if (ink.letters.length === MAX_LETTERS) return wipe();
  select(ink.letters.push(...blank(letter().box).letters) - 1);
}

function undo() {
  if (letter().strokes.length) {
    letter().strokes.pop();
    letter().label = null;
  } else if (ink.letters.length > 1) {
    ink.letters.splice(ink.current, 1);
    ink.current = Math.max(ink.current - 1, 0);
  } else {
    ink = wiped.pop() ?? ink;
  }
  refresh();
}

function wipe(box = letter().box) {
  if (ink.letters.some(({ strokes }) => strokes.length)) wiped = [...wiped, ink].slice(-KEPT_WIPES);
  ink = blank(box);
  refresh();
}

/** @param {string} label */
async function teach(label) {
  const taught = letter();
  if (!taught.strokes.length) return showError("Write the letter first.");
  const untaught = () => {
    taught.label = null;
    refresh();
  };
  if (!(await give("/teach", { strokes: taught.strokes, box: taught.box, label }, untaught))) return;
  taught.label = label.trim();
  nextLetter();
}

listenToPen(pad, paintPad, (stroke) => {
  if (stroke) {
    letter().strokes.push(stroke);
    letter().label = null;
  }
  refresh();
});

// A line of text wants a wide pad, and a symbol a square one.
byId("shape").onclick = () => wipe(isWide() ? SQUARE : WIDE);
byId("next").onclick = nextLetter;
byId("undo").onclick = undo;
byId("clear").onclick = () => wipe();
byId("copy").onclick = () =>
  text.copy((isWide() || !byId("word").textContent ? text.wholeText() : byId("word").textContent) ?? "");
byId("teach").onsubmit = (event) => {
  event.preventDefault();
  teach(inputById("label").value);
};
document.onkeydown = (event) => {
  /** @type {Record<string, (() => void) | false>} */
  const actions = { " ": readsSymbols && nextLetter, Backspace: undo, Escape: wipe };
  const action = actions[event.key];
  if (action && event.target === document.body) {
    event.preventDefault();
    action();
  }
};
text.listeners.onChoice = paintPad;

byId("shape").hidden = !(readsText && readsSymbols);
byId("for-text").hidden = !readsText;
if (readsText) byId("clear").textContent = "Clear";
for (const part of document.querySelectorAll(".for-symbols")) part.toggleAttribute("hidden", !readsSymbols);
showStatus(status);
if (stored) refresh();
else showInk();
