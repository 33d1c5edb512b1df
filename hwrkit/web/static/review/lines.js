// The list of a page's lines, in which a table is a grid.

import { byId, element, inputById } from "../common.js";
import * as outbox from "./outbox.js";
import { Row } from "./row.js";
import * as scan from "./scan.js";

/** @typedef {import("./types.js").Page} Page */
/** @typedef {import("./types.js").Cell} Cell */

/** @type {Page | null} */
export let page = null;
/** @type {Row[]} */
export let rows = [];
/** @type {Row | undefined} */
export let current;
let arrangement = "";

/** @type {{onEmptyCell: (cell: Cell) => void}} */
export const listeners = { onEmptyCell: () => {} };

/** Show a page. The rows of lines that stay are kept, with their cursors. @param {Page | null} next */
export function show(next) {
  const old = new Map(next?.key === page?.key ? rows.map((row) => [row.line.id, row]) : []);
  const index = current && old.size ? rows.indexOf(current) : 0;
  const hadFocus = byId("lines").contains(document.activeElement);
  page = next;
  rows = (next?.lines ?? []).map((line) =>
    Object.assign(old.get(line.id) ?? new Row(next?.key ?? "", line, follow), { line }),
  );
  if (!current || !rows.includes(current)) current = rows[Math.min(index, rows.length - 1)];
  if (next) scan.show(next.key, next.width, next.height, next.turn);
  const wanted = JSON.stringify([next?.key, rows.map((row) => row.line.id), next?.tables]);
  if (wanted !== arrangement) {
    arrangement = wanted;
    arrange(next?.tables ?? []);
    if (hadFocus) current?.input.focus();
  }
  refresh();
  scan.outline(next?.lines ?? [], current?.line.id);
}

export function refresh() {
  const showsAround = inputById("around").checked;
  byId("lines").classList.toggle("around", showsAround);
  for (const [number, row] of rows.entries()) row.show(number, showsAround);
  const isShown = new Set(rows.map((row) => row.edit));
  const strays = outbox.all().filter((edit) => edit.refusal && !isShown.has(edit));
  byId("strays").replaceChildren(...strays.map(stray));
  if (!page) return;
  const checked = rows.filter((row) => row.line.checked).length;
  const unsaved = outbox.all().length;
  const saving = unsaved ? `${unsaved} not saved yet` : `Saving to ${page.saves_to}`;
  byId("status").textContent = `${checked} of ${rows.length} lines checked. ${saving}.`;
}

/** Show typing that could not be saved, and whose line is not here. @param {outbox.Edit} edit */
function stray(edit) {
  const text = element("span", {}, `${edit.refusal} You typed: `, element("q", { dir: "auto" }, edit.text));
  const discard = element("button", { onclick: () => outbox.drop(edit) }, "Discard");
  return element("div", { className: "row conflict" }, text, discard);
}

/** @param {Row} row */
function follow(row) {
  if (row !== current && current) {
    current.asked = "";
    current.readings.replaceChildren();
  }
  current = row;
  scan.outline(page?.lines ?? [], row.line.id);
  scan.follow(row.line.polygon);
}

/** @param {Cell[][]} tables */
function arrange(tables) {
  /** @type {(HTMLElement | null)[]} */
  const items = rows.map((row) => row.item);
  for (const cells of tables) {
    const numbers = cells.flatMap((cell) => cell.lines);
    for (const number of numbers) items[number] = null;
    const dir = numbers.some((number) => rows[number].line.direction === "rtl") ? "rtl" : "ltr";
    items[numbers[0] ?? items.length] = element("div", { className: "table", dir }, ...cells.map(gridCell));
  }
  byId("lines").replaceChildren(...items.filter((item) => item !== null));
}

/** @param {Cell} cell */
function gridCell(cell) {
  const [row, column, rowSpan, columnSpan] = cell.cell;
  const ariaLabel = `Fill in row ${row + 1}, column ${column + 1}`;
  const adder = () => [element("button", { ariaLabel, onclick: () => listeners.onEmptyCell(cell) }, "+")];
  const made = element(
    "div",
    {},
    ...(cell.lines.length ? cell.lines.map((number) => rows[number].item) : adder()),
  );
  made.style.gridArea = `${row + 1} / ${column + 1} / span ${rowSpan} / span ${columnSpan}`;
  return made;
}

/** Go to the next line up or down, which in a table is in the same column. @param {number} step */
export function stepDown(step) {
  const index = current ? rows.indexOf(current) : -1;
  const cells = page?.tables.find((table) => table.some((cell) => cell.lines.includes(index))) ?? [];
  const column = cells.find((cell) => cell.lines.includes(index))?.cell[1];
  const inColumn = cells.filter(({ cell }) => cell[1] === column).flatMap((cell) => cell.lines);
  rows[inColumn[inColumn.indexOf(index) + step] ?? index + step]?.input.focus();
}

// Select the next doubtful word after the cursor, and from the top again after the last.
export function selectNextDoubt() {
  if (!current) return;
  const here = rows.indexOf(current);
  const { selectionStart, selectionEnd, value } = current.input;
  const cursor = selectionStart === value.length ? 0 : selectionEnd;
  const all = rows.flatMap((row, number) =>
    row.doubts().map(([start, end]) => ({ row, number, start, end })),
  );
  const next =
    all.find(({ number, start }) => number > here || (number === here && start >= cursor)) ?? all[0];
  next?.row.input.focus();
  next?.row.input.setSelectionRange(next.start, next.end);
}
