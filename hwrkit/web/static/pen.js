// Turn what touches a canvas into strokes, and paint them.

// Several things may touch it at once. The one that writes is a pen or a mouse, or else the
// first finger that moves. A finger that lifts again alone, without moving, has made a dot.
const PALM_SIZE = 50; // pixels of contact
const MIN_MOVE = 6;

// `onMove` gets the stroke so far. `onEnd` gets it whole, or null if it was no writing after all.
export function listenToPen(pad, onMove, onEnd) {
  const contacts = new Map();
  let writer = null;

  function place(event) {
    const box = pad.getBoundingClientRect();
    const scale = pad.width / box.width;
    return [event.clientX - box.left, event.clientY - box.top].map((value) => Math.round(10 * scale * value) / 10);
  }

  function takeOver(contact) {
    writer = contact;
    for (const other of contacts.values()) other.isAlone = other === contact;
  }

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
    const [[x0, y0], [x, y]] = [contact.stroke[0], contact.stroke.at(-1)];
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

// The strokes are in the pixels of `pad`, which fills the canvas. Those in `chosen` are blue.
export function paint(canvas, pad, strokes, penWidth, chosen = []) {
  const context = canvas.getContext("2d");
  context.setTransform(canvas.width / pad.width, 0, 0, canvas.height / pad.height, 0, 0);
  context.clearRect(0, 0, pad.width, pad.height);
  Object.assign(context, { lineWidth: penWidth, lineCap: "round", lineJoin: "round" });
  strokes.forEach((stroke, number) => {
    context.beginPath();
    context.strokeStyle = chosen.includes(number) ? "#1f5fbf" : "black";
    context.moveTo(...stroke[0]);
    for (const [x, y] of stroke) context.lineTo(x + 0.01, y);
    context.stroke();
  });
}
