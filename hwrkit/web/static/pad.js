import { ask, byId, element } from "./common.js";
import { listenToPen, paint } from "./pen.js";
import { chosenStrokes, readText, startText } from "./text.js";

const SQUARE_PAD = { width: 720, height: 720 };
const WIDE_PAD = { width: 1560, height: 480 };
const pad = byId("pad");
const blank = () => ({ strokes: [], label: null, box: [pad.width, pad.height] });

let letters = [blank()];
let current = 0;
let newestRequest = 0;
let readsText = false;
let readsSymbols = true;

function showLetters() {
  paintPad();
  byId("letters").replaceChildren(...letters.map((letter, index) => {
    const canvas = element("canvas", { width: 88 * pad.width / pad.height, height: 88 });
    paint(canvas, pad, letter.strokes, 36);
    const onclick = () => select(index);
    return element("button", { ariaLabel: `Letter ${index + 1}`, ariaCurrent: index === current, onclick }, canvas);
  }));
}

async function refresh() {
  showLetters();
  await Promise.all([readsSymbols && readLetters(), readsText && readText(letters[current].strokes)]);
}

async function readLetters() {
  const request = ++newestRequest;
  const written = letters.filter((letter) => letter.strokes.length);
  const answer = await ask("/read", { letters: written });
  if (!answer || request !== newestRequest) return;
  const [best = "", ...others] = answer.words.map(([word]) => word.join(""));
  byId("word").textContent = best;
  byId("other-words").textContent = others.length ? `or ${others.join(", ")}` : "";
  const guesses = answer.letters[written.indexOf(letters[current])] ?? [];
  byId("guesses").replaceChildren(...guesses.map(([label, confidence]) => element(
    "button",
    { onclick: () => teach(label) },
    element("b", { textContent: label }),
    element("meter", { value: confidence }),
    element("span", { textContent: `${Math.round(100 * confidence)}%` }),
  )));
}

function showStatus(status) {
  if (!status) return;
  const saved = status.saves_to.length
    ? `Saving to ${status.saves_to.join(" and ")}.`
    : "Nothing is saved: start the pad with --samples or --save to keep it.";
  const known = status.labels ? `${status.labels} labels` : "No labels yet: write each symbol five times, and teach it";
  const symbols = status.reads_symbols ? `${known}. ${status.taught} samples taught. ` : "";
  const text = status.reads_text ? `${status.corrected} words corrected. ` : "";
  byId("status").textContent = symbols + text + saved;
}

function select(index) {
  current = index;
  refresh();
}

function nextLetter() {
  if (letters.at(-1).strokes.length) letters.push(blank());
  select(letters.length - 1);
}

function undo() {
  if (!letters[current].strokes.pop() && letters.length > 1) letters.splice(current--, 1);
  letters[Math.max(current, 0)].label = null;
  select(Math.max(current, 0));
}

function newWord() {
  letters = [blank()];
  select(0);
}

async function teach(label) {
  const letter = letters[current];
  if (!letter.strokes.length) {
    byId("error").textContent = "Write the letter first.";
    return;
  }
  const status = await ask("/teach", { strokes: letter.strokes, box: letter.box, label });
  if (!status) return;
  letter.label = label.trim();
  nextLetter();
  showStatus(status);
}

const paintPad = (...more) => paint(pad, pad, [...letters[current].strokes, ...more], pad.width === WIDE_PAD.width ? 4 : 10, chosenStrokes());

listenToPen(pad, paintPad, (stroke) => {
  if (stroke) {
    letters[current].strokes.push(stroke);
    letters[current].label = null;
  }
  refresh();
});

// A line of text wants a wide pad, and a symbol a square one.
function widen(isWide) {
  Object.assign(pad, isWide ? WIDE_PAD : SQUARE_PAD);
  byId("writing").classList.toggle("wide", isWide);
  byId("shape").textContent = isWide ? "Square" : "Wide";
  letters[current].box = [pad.width, pad.height];
}

byId("shape").onclick = () => {
  widen(pad.width === SQUARE_PAD.width);
  newWord();
};
byId("next").onclick = nextLetter;
byId("undo").onclick = undo;
byId("clear").onclick = newWord;
byId("teach").onsubmit = (event) => {
  event.preventDefault();
  teach(byId("label").value);
};
document.onkeydown = (event) => {
  const action = { " ": readsSymbols && nextLetter, Backspace: undo, Escape: newWord }[event.key];
  if (action && event.target === document.body) {
    event.preventDefault();
    action();
  }
};

const status = await ask("/status");
if (status?.reads_text) {
  readsText = true;
  readsSymbols = status.reads_symbols;
  widen(!status.saves_model);
  byId("shape").hidden = !readsSymbols;
  byId("for-text").hidden = false;
  byId("clear").textContent = "Clear";
  for (const part of document.querySelectorAll(".for-symbols")) part.hidden = !readsSymbols;
  startText(paintPad, showStatus);
}
showLetters();
showStatus(status);
