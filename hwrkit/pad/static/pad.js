import { ask, byId, element } from "./common.js";

const pad = byId("pad");
const blank = () => ({ strokes: [], label: null, box: [pad.width, pad.height] });

let letters = [blank()];
let current = 0;
let newestRequest = 0;

function paint(canvas, strokes, penWidth) {
  const context = canvas.getContext("2d");
  context.setTransform(canvas.width / pad.width, 0, 0, canvas.height / pad.height, 0, 0);
  context.clearRect(0, 0, pad.width, pad.height);
  context.beginPath();
  Object.assign(context, { lineWidth: penWidth, lineCap: "round", lineJoin: "round" });
  for (const stroke of strokes) {
    context.moveTo(...stroke[0]);
    for (const [x, y] of stroke) context.lineTo(x + 0.01, y);
  }
  context.stroke();
}

function showLetters() {
  paint(pad, letters[current].strokes, 10);
  byId("letters").replaceChildren(...letters.map((letter, index) => {
    const canvas = element("canvas", { width: 88, height: 88 });
    paint(canvas, letter.strokes, 36);
    const onclick = () => select(index);
    return element("button", { ariaLabel: `Letter ${index + 1}`, ariaCurrent: index === current, onclick }, canvas);
  }));
}

async function refresh() {
  showLetters();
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
    : "Nothing is saved: start the pad with --save to keep it.";
  const known = status.labels ? `${status.labels} labels` : "No labels yet: write each symbol five times, and teach it";
  byId("status").textContent = `${known}. ${status.taught} samples taught. ${saved}`;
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

function place(event) {
  const box = pad.getBoundingClientRect();
  const scale = pad.width / box.width;
  return [event.clientX - box.left, event.clientY - box.top].map((value) => Math.round(10 * scale * value) / 10);
}

// Several things may touch the pad at once. The one that writes is a pen or a mouse, or else the
// first finger that moves. A finger that lifts again alone, without moving, has made a dot.
const PALM_SIZE = 50; // pixels of contact
const MIN_MOVE = 6;
const contacts = new Map();
let writer = null;

pad.onpointerdown = (event) => {
  const isTouch = event.pointerType === "touch";
  if (event.button || (isTouch && Math.max(event.width, event.height) > PALM_SIZE)) return;
  const contact = { stroke: [place(event)], isTouch, isAlone: writer === null };
  contacts.set(event.pointerId, contact);
  if (event.isTrusted) pad.setPointerCapture(event.pointerId);
  if (!isTouch && (writer === null || writer.isTouch)) takeOver(contact);
};

function takeOver(contact) {
  writer = contact;
  for (const other of contacts.values()) other.isAlone = other === contact;
}

pad.onpointermove = (event) => {
  const contact = contacts.get(event.pointerId);
  if (!contact) return;
  const coalesced = event.getCoalescedEvents?.() ?? [];
  contact.stroke.push(...(coalesced.length ? coalesced : [event]).map(place));
  const [[x0, y0], [x, y]] = [contact.stroke[0], contact.stroke.at(-1)];
  if (writer === null && contact.isAlone && Math.hypot(x - x0, y - y0) > MIN_MOVE) takeOver(contact);
  if (writer === contact) paint(pad, [...letters[current].strokes, contact.stroke], 10);
};

pad.onpointerup = pad.onpointercancel = (event) => {
  const contact = contacts.get(event.pointerId);
  contacts.delete(event.pointerId);
  if (!contact?.isAlone) return;
  if (writer === contact) writer = null;
  // The browser cancels a touch that it finds to be a palm.
  if (event.type === "pointerup" || !contact.isTouch) {
    letters[current].strokes.push(contact.stroke);
    letters[current].label = null;
  }
  refresh();
};

byId("next").onclick = nextLetter;
byId("undo").onclick = undo;
byId("clear").onclick = newWord;
byId("teach").onsubmit = (event) => {
  event.preventDefault();
  teach(byId("label").value);
};
document.onkeydown = (event) => {
  const action = { " ": nextLetter, Backspace: undo, Escape: newWord }[event.key];
  if (action && event.target === document.body) {
    event.preventDefault();
    action();
  }
};

showLetters();
showStatus(await ask("/status"));
