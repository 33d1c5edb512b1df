// What the server says of a page; see showing.py.

/** @typedef {import("../common.js").Point} Point */
/**
 * @typedef {object} Line
 * @property {string} id
 * @property {string} version
 * @property {string} text
 * @property {"ltr" | "rtl"} direction
 * @property {Point[]} polygon
 * @property {Point[]} corners
 * @property {number[]} doubtful
 * @property {boolean} checked
 */
/** @typedef {{id: string, cell: number[], corners: Point[], lines: number[]}} Cell */
/**
 * @typedef {object} Page
 * @property {string} key
 * @property {string} version
 * @property {number} width
 * @property {number} height
 * @property {number} turn
 * @property {string} saves_to
 * @property {Line[]} lines
 * @property {Cell[][]} tables
 */

export {};
