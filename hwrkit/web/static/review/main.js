// Opens pages, and joins the keys and the buttons to the changes that the server makes.

import { ask, byId, keep, recall, send, showError } from "../common.js";
import { Box, sidesOf } from "./box.js";
import * as folder from "./folder.js";
import * as lines from "./lines.js";
import * as outbox from "./outbox.js";
import * as scan from "./scan.js";

let wanted = ""; // the key of the page that is shown or on its way
let changing = Promise.resolve();

/** Open a page at its first unchecked line, or at a box. @param {string} key @param {number[]} [box] */
async function open(key, box) {
  wanted = key;
  history.replaceState(null, "", `#${key}`);
  keep(localStorage, "last", key);
  byId("name").textContent = folder.nameOf(key);
  for (const link of document.querySelectorAll("a[data-route]")) {
    link.setAttribute("href", `${link.getAttribute("data-route")}${key}`);
  }
  lines.show(null);
  byId("status").textContent = "Reading…";
  await outbox.flush();
  const page = await ask(`/proofs/${key}`);
  if (key !== wanted) return;
  byId("status").textContent = "";
  lines.show(page);
  const start = lines.rows.find((row) => row.edit) ?? lines.rows.find((row) => !row.line.checked);
  ((box && rowAt(box)) ?? start ?? lines.rows[0])?.input.focus();
}

/** Find the row whose line covers most of a box. @param {number[]} box */
function rowAt([x, y, width, height]) {
  const overlaps = lines.rows.map(({ line }) => {
    const [left, top, right, bottom] = sidesOf(line.polygon);
    const across = Math.max(Math.min(right, x + width) - Math.max(left, x), 0);
    return (
      (across * Math.max(Math.min(bottom, y + height) - Math.max(top, y), 0)) / Math.sqrt(bottom - top + 1)
    );
  });
  return lines.rows[overlaps.indexOf(Math.max(...overlaps))];
}

async function reload() {
  const { answer } = await send(`/proofs/${wanted}`);
  if (answer.key === wanted) lines.show(answer);
}

/** @param {number} step */
function turnPage(step) {
  const entry = folder.entries[folder.entries.findIndex(({ key }) => key === wanted) + step];
  if (entry) open(entry.key);
}

/** Have the server change the lines, after all the typing is saved. @param {string} action @param {object} details */
function change(action, details = {}) {
  const [key, id] = [wanted, lines.current?.line.id];
  changing = changing.then(async () => {
    await outbox.flush();
    if (lines.page?.key !== key) return;
    if (outbox.all().some((edit) => edit.key === key))
      return showError("Some typing is not saved yet. Settle that first.");
    const before = lines.rows;
    const { status, answer } = await send(`/proofs/${key}/${action}`, {
      seen: lines.page.version,
      id,
      ...details,
    });
    showError(answer.error ?? "");
    if (status === 409) await reload();
    if (answer.key === wanted) lines.show(answer);
    const isRead = ["draw", "split"].includes(action);
    ((isRead && lines.rows.find((row) => !before.includes(row))) || lines.current)?.input.focus();
  });
}

/** @param {boolean} isNew */
async function editBox(isNew) {
  let corners = lines.current?.line.corners;
  if (corners && isNew) {
    const box = Box.of(corners);
    corners = box.nudged([0, box.sides[3] - box.sides[1]]).corners;
  }
  const drawn = corners || isNew ? await scan.editBox(corners, isNew) : null;
  if (drawn) change(isNew ? "draw" : "reshape", { corners: drawn });
  else lines.current?.input.focus();
}

function check() {
  const row = lines.current;
  row?.save(true);
  outbox.flush();
  if (row) lines.rows[lines.rows.indexOf(row) + 1]?.input.focus();
}

// Take back what has been typed since the line got the focus.
async function revert() {
  const row = lines.current;
  outbox.drop(row?.edit);
  await outbox.flush();
  if (!row?.hasSaved) return;
  row.hasSaved = false;
  change("undo");
}

/** @type {Record<string, () => void>} */
const BUTTONS = {
  previous: () => turnPage(-1),
  next: () => turnPage(1),
  check,
  uncheck: () => lines.current?.line.checked && lines.current.save(false),
  doubt: lines.selectNextDoubt,
  draw: () => editBox(true),
  reshape: () => editBox(false),
  split: () =>
    change("split", {
      at: [...(lines.current?.input.value.slice(0, lines.current.input.selectionStart) ?? "")].length,
    }),
  join: () => change("join"),
  delete: () => change("delete"),
  up: () => change("move", { step: -1 }),
  down: () => change("move", { step: 1 }),
  turn: () => change("turn", { turn: scan.shownTurn() }),
  undo: () => change("undo"),
  redo: () => change("redo"),
};
for (const [id, action] of Object.entries(BUTTONS)) byId(id).onclick = action;
byId("around").onchange = lines.refresh;

document.onkeydown = (event) => {
  const isInLine = event.target === lines.current?.input;
  const isTyping = isInLine ? lines.current?.edit : event.target instanceof HTMLInputElement;
  const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey && !isTyping;
  /** @type {Record<string, (() => void) | false>} */
  const actions = {
    PageUp: BUTTONS.previous,
    PageDown: BUTTONS.next,
    Enter: isInLine && check,
    Escape: isInLine && revert,
    ArrowUp: isInLine && !event.shiftKey && (() => lines.stepDown(-1)),
    ArrowDown:
      isInLine && !event.shiftKey && (event.altKey ? lines.selectNextDoubt : () => lines.stepDown(1)),
    z: isCommand && (event.shiftKey ? BUTTONS.redo : BUTTONS.undo),
    Z: isCommand && BUTTONS.redo,
    y: isCommand && BUTTONS.redo,
  };
  const action = actions[event.key];
  if (action && !event.isComposing) {
    event.preventDefault();
    action();
  }
};

outbox.listeners.onChange = lines.refresh;
outbox.listeners.onAnswer = (edit, page) => {
  if (edit.key !== lines.page?.key) return;
  if (edit.id === lines.current?.line.id) lines.current.hasSaved = Boolean(page) && !edit.checked;
  if (page) lines.show(page);
  else reload();
};
scan.listeners.onChoice = (id) => lines.rows.find((row) => row.line.id === id)?.input.focus();
lines.listeners.onEmptyCell = ({ corners }) => change("draw", { corners });
folder.listeners.onOpen = open;
folder.listeners.onLearned = reload;

const saved = await folder.load();
const hash = location.hash.slice(1);
const keys = [
  hash,
  folder.entries[Number(hash) - 1]?.key,
  recall(localStorage, "last"),
  saved,
  folder.entries[0]?.key,
];
const first = keys.find((key) => key && folder.nameOf(key));
if (first) open(first);
