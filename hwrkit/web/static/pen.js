// Turn what touches a canvas into strokes, and paint them.

/** @typedef {import("./common.js").Point[]} Stroke */
/** @typedef {{stroke: Stroke, isTouch: boolean, isAlone: boolean}} Contact */

// Several things may touch it at once. The one that writes is a pen or a mouse, or else the
// first finger that moves. A finger that lifts again alone, without moving, has made a dot.
const PALM_SIZE = 50; // pixels of contact
const MIN_MOVE = 6;

/**
 * @param {HTMLCanvasElement} pad
 * @param {(stroke: Stroke) => void} onMove gets the stroke so far
 * @param {(stroke: Stroke | null) => void} onEnd gets it whole, or null if it was no writing after all
 */
export function listenToPen(pad, onMove, onEnd) {
  /** @type {Map<number, Contact>} */
  const contacts = new Map();
  /** @type {Contact | null} */
  let writer = null;

  /** @param {PointerEvent} event @returns {import("./common.js").Point} */
  function place(event) {
    const box = pad.getBoundingClientRect();
    const inPixels = (/** @type {number} */ value) => Math.round((10 * value * pad.width) / box.width) / 10;
    return [inPixels(event.clientX - box.left), inPixels(event.clientY - box.top)];
  }

  /** @param {Contact} contact */
  function takeOver(contact) {
    writer = contact;
    for (const other of contacts.values()) other.isAlone = other === contact;
  }

  // Or the browser takes a quick stroke for a fling, and spends the next tap on stopping that.
  pad.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });

  pad.onpointerdown = (event) => {
    const isTouch = event.pointerType === "touch";
    if (event.button || (isTouch && Math.max(event.width, event.height) > PALM_SIZE)) return;
    const contact = { stroke: [place(event)], isTouch, isAlone: writer === null };
    contacts.set(event.pointerId, contact);
    if (event.isTrusted) pad.setPointerCapture(event.pointerId);
    if (!isTouch && (writer === null || writer.isTouch)) takeOver(contact);
  };

  pad.onpointermove = (event) => {
    const contact = contacts.get(event.pointerId);
    if (!contact) return;
    const coalesced = event.getCoalescedEvents?.() ?? [];
    contact.stroke.push(...(coalesced.length ? coalesced : [event]).map(place));
    const [[x0, y0], [x, y]] = [contact.stroke[0], place(event)];
    if (writer === null && contact.isAlone && Math.hypot(x - x0, y - y0) > MIN_MOVE) takeOver(contact);
    if (writer === contact) onMove(contact.stroke);
  };

  pad.onpointerup = pad.onpointercancel = (event) => {
    const contact = contacts.get(event.pointerId);
    contacts.delete(event.pointerId);
    if (!contact?.isAlone) return;
    if (writer === contact) writer = null;
    // The browser cancels a touch that it finds to be a palm.
    onEnd(event.type === "pointerup" || !contact.isTouch ? contact.stroke : null);
  };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {number[]} box the width and the height in which the strokes were written, which fill the canvas
 * @param {Stroke[]} strokes
 * @param {number} penWidth
 * @param {number[]} chosen the strokes to paint blue and bold
 */
export function paint(canvas, [width, height], strokes, penWidth, chosen = []) {
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(canvas.width / width, 0, 0, canvas.height / height, 0, 0);
  context.clearRect(0, 0, width, height);
  Object.assign(context, { lineCap: "round", lineJoin: "round" });
  for (const [number, stroke] of strokes.entries()) {
    const isChosen = chosen.includes(number);
    context.beginPath();
    context.strokeStyle = isChosen ? "#1f5fbf" : "black";
    context.lineWidth = isChosen ? 1.5 * penWidth : penWidth;
    context.moveTo(...stroke[0]);
    for (const [x, y] of stroke) context.lineTo(x + 0.01, y);
    context.stroke();
  }
}
