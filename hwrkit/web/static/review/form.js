// Draw and name the fields of an empty form, and save them as its form.yaml.

import { ask, byId, element, keep, recall } from "../common.js";
import { Box, sidesOf } from "./box.js";
import * as scan from "./scan.js";

/** @typedef {{name: string, box: number[], type?: string, pattern?: string, model?: string}} Field */

const key = location.hash.slice(1);
const route = `/proofs/${key}/form`;
const stored = await ask(route);
const unsaved = recall(sessionStorage, route);
/** @type {Field[]} */
let fields = unsaved?.fields ?? stored?.fields ?? [];
let seen = unsaved?.seen ?? stored?.version;

/** @param {Field} field */
const cornersOf = ({ box: [left, top, width, height] }) =>
  new Box(
    [
      [left, top],
      [left + width, top + height],
    ],
    0,
  ).corners;

/** @param {import("../common.js").Point[]} corners */
function boxOf(corners) {
  const limits = [stored.width, stored.height];
  const [left, top, right, bottom] = sidesOf(corners).map((side, n) =>
    Math.round(Math.min(Math.max(side, 0), limits[n % 2])),
  );
  return [left, top, right - left, bottom - top];
}

function changed() {
  keep(sessionStorage, route, { fields, seen });
  byId("status").textContent = "Not saved yet.";
}

/** @param {number} [current] */
function outline(current) {
  scan.outline(
    fields.map((field, number) => ({ id: String(number), polygon: cornersOf(field) })),
    String(current),
  );
}

/** @param {Field} field @param {"name" | "pattern" | "model"} name @param {string} label */
function textInput(field, name, label) {
  const input = element("input", { value: field[name] ?? "", ariaLabel: label, placeholder: label });
  input.oninput = () => {
    field[name] = input.value;
    changed();
  };
  return input;
}

/** @param {Field} field @param {number} number */
function rowOf(field, number) {
  const isTick = element("input", { type: "checkbox", checked: field.type === "tick" });
  isTick.onchange = () => {
    field.type = isTick.checked ? "tick" : undefined;
    changed();
  };
  const reshape = async () => {
    const corners = await scan.editBox(cornersOf(field), false);
    if (corners) field.box = boxOf(corners);
    show(number);
  };
  const remove = () => {
    fields = fields.filter((each) => each !== field);
    show(number - 1);
  };
  const row = element(
    "div",
    { className: "line row" },
    textInput(field, "name", "Name"),
    element("label", {}, isTick, " Tick box"),
    textInput(field, "pattern", "Pattern"),
    textInput(field, "model", "Model"),
    element("button", { onclick: reshape }, "Reshape"),
    element("button", { onclick: remove }, "Delete"),
  );
  row.addEventListener("focusin", () => outline(number));
  return row;
}

/** @param {number} number */
const focus = (number) => byId("lines").children[number]?.querySelector("input")?.select();

/** Show the fields, after a change to that one if there was any. @param {number} [current] */
function show(current) {
  byId("lines").replaceChildren(...fields.map(rowOf));
  outline(current);
  if (current === undefined) return;
  changed();
  byId("lines").children[current]?.querySelector("input")?.focus();
}

byId("draw").onclick = async () => {
  const last = fields.at(-1);
  const corners = await scan.editBox(last && cornersOf(last), true);
  if (corners) show(fields.push({ name: "", box: boxOf(corners) }) - 1);
};
byId("save").onclick = async () => {
  const answer = await ask(route, { fields, seen });
  if (!answer) return;
  seen = answer.version;
  sessionStorage.removeItem(route);
  byId("status").textContent = `Saved as ${answer.saves_to}.`;
};
scan.listeners.onChoice = (id) => focus(Number(id));

byId("back").setAttribute("href", `/#${key}`);
if (stored) scan.show(key, stored.width, stored.height);
byId("status").textContent = unsaved ? "Not saved yet." : "Draw a box around each field, and name it.";
show();
