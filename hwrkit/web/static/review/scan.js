// The scan with its outlines: zoom and pan by wheel, pinch and keys, and draw or reshape a box.

import { byId } from "../common.js";
import { Box, sidesOf, turned } from "./box.js";

/** @typedef {import("../common.js").Point} Point */

const ZOOM_STEP = 1.3;
const MIN_DRAG = 5; // pixels of the screen
const HANDLE = 11; // likewise
const PAN_STEP = 60;
const NUDGE = 4;
/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @type {HTMLElement} */
const frame = byId("scan");
const sheet = /** @type {SVGGElement} */ (frame.querySelector("g"));
/** @type {Map<number, Point>} */
const pointers = new Map();
let view = { x: 0, y: 0, scale: 1, turn: 0 }; // takes the page's pixels to the frame's
/** @type {Point} */
let size = [1, 1];
/** @type {{start: Point, target: Element, box?: Box, hasMoved: boolean} | null} */
let drag = null;
/** @type {{box: Box, isNew: boolean, end: (corners: Point[] | null) => void} | null} */
let editing = null;

/** @type {{onChoice: (id: string) => void}} */
export const listeners = { onChoice: () => {} };

const angle = () => (view.turn * Math.PI) / 180;
export const shownTurn = () => view.turn;

/** @param {string} tag @param {Record<string, string | number>} attributes */
function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/** @param {Point} point of the frame @returns {Point} */
const onPage = ([x, y]) => turned([(x - view.x) / view.scale, (y - view.y) / view.scale], -angle());

/** @param {MouseEvent} event @returns {Point} */
function inFrame(event) {
  const { left, top } = frame.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** @returns {Point} */
const middle = () => [frame.clientWidth / 2, frame.clientHeight / 2];

function paint() {
  sheet.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale}) rotate(${view.turn})`);
  const corners = editing?.box.corners ?? [];
  const handles = corners.map(([cx, cy], index) =>
    shape("circle", { cx, cy, r: HANDLE / view.scale, "data-corner": index }),
  );
  byId("edited").replaceChildren(shape("polygon", { points: corners.join(" "), id: "box" }), ...handles);
}

/** @param {string} key @param {number} width @param {number} height */
export function show(key, width, height, turn = 0) {
  const href = `/proofs/${key}/image`;
  if (byId("picture").getAttribute("href") === href && turn === view.turn) return;
  editing?.end(null);
  byId("picture").replaceWith(shape("image", { id: "picture", href, width, height }));
  size = [width, height];
  view.turn = turn;
  fit();
}

/** @param {{id: string, polygon: Point[]}[]} parts @param {string} [current] */
export function outline(parts, current) {
  const polygons = parts.map(({ id, polygon }) =>
    shape("polygon", { points: polygon.join(" "), "data-id": id, class: id === current ? "current" : "" }),
  );
  byId("outlines").replaceChildren(...polygons);
}

export function fit() {
  const [left, top, right, bottom] = sidesOf([[0, 0], turned(size, angle())]);
  const scale = Math.min(frame.clientWidth / (right - left), frame.clientHeight / (bottom - top));
  const [x, y] = middle();
  view = { ...view, scale, x: x - (scale * (left + right)) / 2, y: y - (scale * (top + bottom)) / 2 };
  paint();
}

/** @param {number} factor */
export function zoom(factor, [x, y] = middle()) {
  const scale = Math.min(Math.max(view.scale * factor, 50 / Math.max(...size)), 16);
  const gain = scale / view.scale;
  view = { ...view, scale, x: x + gain * (view.x - x), y: y + gain * (view.y - y) };
  paint();
}

/** @param {Point} step */
function pan([across, down]) {
  view.x += across;
  view.y += down;
  paint();
}

/** Bring a polygon into view, unless it is. Of one that is too wide, its start. @param {Point[]} polygon */
export function follow(polygon) {
  const [left, top, right, bottom] = sidesOf(polygon.map((point) => turned(point, angle()))).map(
    (side, index) => side * view.scale + (index % 2 ? view.y : view.x),
  );
  const [x, y] = middle();
  const across = left < 0 || right > 2 * x ? Math.max(x - (left + right) / 2, -left) : 0;
  pan([across, top < 0 || bottom > 2 * y ? y - (top + bottom) / 2 : 0]);
}

/**
 * Let a person reshape a box, or draw one if `isNew`. The corners are where the keys start from.
 * @param {Point[] | undefined} corners
 * @param {boolean} isNew
 * @returns {Promise<Point[] | null>}
 */
export function editBox(corners, isNew) {
  editing?.end(null);
  const [x, y] = middle();
  const box = corners
    ? Box.of(corners)
    : new Box([onPage([x / 2, y - 20]), onPage([1.5 * x, y + 20])], -angle());
  return new Promise((resolve) => {
    /** @param {Point[] | null} result */
    function end(result) {
      editing = null;
      byId("box-tools").hidden = true;
      paint();
      resolve(result);
    }
    editing = { box, isNew, end };
    byId("box-tools").hidden = false;
    follow(box.corners);
    frame.focus();
  });
}

frame.onwheel = (event) => {
  event.preventDefault();
  zoom(ZOOM_STEP ** (-event.deltaY / (event.deltaMode ? 3 : 100)), inFrame(event));
};

frame.onpointerdown = (event) => {
  if (event.button) return;
  pointers.set(event.pointerId, inFrame(event));
  const target = /** @type {Element} */ (event.target);
  drag = pointers.size === 1 ? { start: inFrame(event), target, box: editing?.box, hasMoved: false } : null;
  if (event.isTrusted) frame.setPointerCapture(event.pointerId);
};

frame.onpointermove = (event) => {
  const [before, now] = [pointers.get(event.pointerId), inFrame(event)];
  if (!before || (drag && !drag.hasMoved && distance(drag.start, now) < MIN_DRAG)) return;
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
  pointers.set(event.pointerId, now);
  if (drag) drag.hasMoved = true;
  const box = drag && draggedBox(drag, now);
  if (other) zoom(distance(now, other) / (distance(before, other) || 1), other);
  else if (box && editing) editing.box = box;
  else pan([now[0] - before[0], now[1] - before[1]]);
  paint();
};

frame.onpointerup = frame.onpointercancel = (event) => {
  pointers.delete(event.pointerId);
  const id = drag?.target.getAttribute("data-id");
  if (drag?.hasMoved && editing?.isNew && event.type === "pointerup") editing.end(editing.box.corners);
  else if (id && !drag?.hasMoved && !editing) listeners.onChoice(id);
  drag = null;
};

/** @param {Point} one @param {Point} other */
const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

/** @param {{start: Point, target: Element, box?: Box}} drag @param {Point} now */
function draggedBox({ start, target, box }, now) {
  const [from, to] = [onPage(start), onPage(now)];
  const corner = target.getAttribute("data-corner");
  if (!box) return null;
  if (editing?.isNew) return new Box([from, to], -angle());
  if (corner) return new Box([box.corners[(Number(corner) + 2) % 4], to], box.angle);
  return target.id === "box" ? box.nudged(turned([to[0] - from[0], to[1] - from[1]], -box.angle)) : null;
}

frame.onkeydown = (event) => {
  const [across, down] = ARROWS[event.key] ?? [0, 0];
  /** @type {Record<string, () => void>} */
  const actions = {
    "+": () => zoom(ZOOM_STEP),
    "=": () => zoom(ZOOM_STEP),
    "-": () => zoom(1 / ZOOM_STEP),
    0: fit,
    Enter: () => editing?.end(editing.box.corners),
    Escape: () => editing?.end(null),
  };
  if (event.ctrlKey || event.metaKey || !(across || down || actions[event.key])) return;
  event.preventDefault();
  const step = NUDGE / view.scale;
  if (actions[event.key]) actions[event.key]();
  else if (editing) editing.box = editing.box.nudged([across * step, down * step], event.shiftKey);
  else pan([-across * PAN_STEP, -down * PAN_STEP]);
  paint();
};

byId("zoom-in").onclick = () => zoom(ZOOM_STEP);
byId("zoom-out").onclick = () => zoom(1 / ZOOM_STEP);
byId("fit").onclick = fit;
byId("apply").onclick = () => editing?.end(editing.box.corners);
byId("cancel").onclick = () => editing?.end(null);
