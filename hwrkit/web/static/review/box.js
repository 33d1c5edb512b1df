// A box that may lie at any angle. Its corners go clockwise from the top left of its writing.

/** @typedef {import("../common.js").Point} Point */

/** @param {Point} point @param {number} angle @returns {Point} */
export function turned([x, y], angle) {
  return [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)];
}

/** Find the left, top, right and bottom of some points. @param {Point[]} points */
export function sidesOf(points) {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

export class Box {
  /** Make the smallest one at that angle around some points. @param {Point[]} points @param {number} angle */
  constructor(points, angle) {
    this.angle = angle;
    this.sides = sidesOf(points.map((point) => turned(point, -angle)));
  }

  /** @param {Point[]} corners */
  static of(corners) {
    const [[x0, y0], [x1, y1]] = corners;
    return new Box(corners, Math.atan2(y1 - y0, x1 - x0));
  }

  get corners() {
    const [left, top, right, bottom] = this.sides;
    /** @type {Point[]} */
    const level = [
      [left, top],
      [right, top],
      [right, bottom],
      [left, bottom],
    ];
    return level.map((point) => turned(point, this.angle));
  }

  /** Move it along its own axes, or only its right and bottom sides. @param {Point} step */
  nudged([across, down], resizes = false) {
    const [left, top, right, bottom] = this.sides;
    const box = new Box([], this.angle);
    box.sides = resizes
      ? [left, top, Math.max(right + across, left + 4), Math.max(bottom + down, top + 4)]
      : [left + across, top + down, right + across, bottom + down];
    return box;
  }
}
