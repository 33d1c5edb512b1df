// One line in the list: its image, its text with the doubtful words marked, and its state.

import { ask, element } from "../common.js";
import * as outbox from "./outbox.js";

/** @typedef {import("./types.js").Line} Line */

export class Row {
  /** @param {string} key of its page @param {Line} line @param {(row: Row) => void} onFocus */
  constructor(key, line, onFocus) {
    this.key = key;
    this.line = line;
    this.hasSaved = false; // any typing since it got the focus
    this.asked = ""; // the text and the word whose readings are shown
    this.image = element("img", { alt: "", loading: "lazy" });
    this.marks = element("div", { className: "marks", ariaHidden: "true" });
    this.input = element("textarea", { rows: 1, spellcheck: false, enterKeyHint: "next" });
    this.input.setAttribute("autocapitalize", "off");
    this.state = element("small", {});
    this.readings = element("div", { className: "row readings" });
    this.conflict = element("div", { className: "row conflict", role: "alert" });
    const text = element("div", { className: "text" }, this.marks, this.input);
    this.item = element(
      "div",
      { className: "line" },
      this.image,
      text,
      this.state,
      this.readings,
      this.conflict,
    );
    this.image.onclick = () => this.input.focus();
    this.input.onfocus = () => {
      this.hasSaved = false;
      onFocus(this);
    };
    this.input.oninput = () => this.save(false, !this.input.value.trim());
    this.input.onkeyup = this.input.onclick = this.input.onselect = () => this.offerReadings();
    this.input.onblur = () => {
      if (this.edit?.waits && document.hasFocus()) this.save(false);
      outbox.flush();
    };
  }

  get edit() {
    return outbox.find(this.key, this.line.id);
  }

  /** @param {boolean} checked */
  save(checked, waits = false) {
    const { key, line, edit } = this;
    const seen = edit?.seen ?? line.version;
    const text = this.input.value;
    outbox.put({
      key,
      id: line.id,
      seen,
      text,
      checked,
      goes_on: this.hasSaved,
      waits,
      refusal: edit?.refusal,
    });
  }

  /** @param {number} number @param {boolean} showsAround */
  show(number, showsAround) {
    const { line, edit, input } = this;
    const query = new URLSearchParams({
      id: line.id,
      at: line.corners.join(),
      ...(showsAround && { around: "1" }),
    });
    const source = `/proofs/${this.key}/line?${query}`;
    if (this.image.getAttribute("src") !== source) this.image.src = source;
    // The server tidies spaces away, such as the one that has just been typed.
    const text = edit?.text ?? line.text;
    if (tidy(input.value) !== tidy(text)) input.value = text;
    // A line that was read as Latin still turns round when Arabic is typed over it.
    this.item.dir = line.direction;
    input.dir = this.marks.dir = line.direction === "rtl" ? "rtl" : "auto";
    input.ariaLabel = `Line ${number + 1}`;
    const state = edit ? "unsaved" : line.checked ? "checked" : "";
    this.item.dataset.state = state;
    this.state.textContent = { unsaved: "● Not saved yet", checked: "✓ Checked", "": "" }[state];
    this.showMarks();
    this.showConflict();
  }

  // The marked words as [start, end], by their places. Typing unmarks only what it touches.
  doubts() {
    const [saved, typed] = [wordsOf(this.line.text), wordsOf(this.input.value)];
    const most = Math.min(saved.length, typed.length);
    let [before, after] = [0, 0];
    while (before < most && saved[before].text === typed[before].text) before++;
    while (before + after < most && saved.at(-1 - after)?.text === typed.at(-1 - after)?.text) after++;
    const shift = typed.length - saved.length;
    const kept = this.line.doubtful.filter((number) => number < before || number >= saved.length - after);
    return kept
      .map((number) => typed[number < before ? number : number + shift])
      .map(({ start, end }) => [start, end]);
  }

  showMarks() {
    const { value } = this.input;
    let done = 0;
    const parts = this.doubts().flatMap(([start, end]) => {
      const between = value.slice(done, start);
      done = end;
      return [between, element("mark", {}, value.slice(start, end))];
    });
    this.marks.replaceChildren(...parts, `${value.slice(done)} `);
  }

  showConflict() {
    const { edit, line } = this;
    if (!edit?.refusal) return this.conflict.replaceChildren();
    const keepMine = () =>
      outbox.put({ ...edit, seen: this.line.version, goes_on: false, refusal: undefined });
    this.conflict.replaceChildren(
      element("span", {}, `${edit.refusal} There it says: `, element("q", { dir: "auto" }, line.text)),
      element("button", { onclick: keepMine }, "Keep mine"),
      element("button", { onclick: () => outbox.drop(edit) }, "Take theirs"),
    );
  }

  // Offer the other readings of the doubtful word at the cursor.
  async offerReadings() {
    const { value: text, selectionStart: cursor } = this.input;
    const doubt = this.doubts().find(([start, end]) => start <= cursor && cursor <= end);
    const asked = doubt ? `${doubt} ${text}` : "";
    if (asked === this.asked) return;
    this.asked = asked;
    this.readings.replaceChildren();
    if (!doubt) return;
    const word = wordsOf(text).findIndex(({ start }) => start === doubt[0]);
    const answer = await ask(`/proofs/${this.key}/readings`, { id: this.line.id, text, word });
    if (!answer || asked !== this.asked) return;
    const buttons = /** @type {string[]} */ (answer.readings).map((reading, index) => {
      const onclick = () => {
        this.input.setRangeText(reading, doubt[0], doubt[1], "end");
        this.input.focus();
        this.save(false);
        this.offerReadings();
      };
      return element("button", { onclick, accessKey: String(index + 1), dir: "auto" }, reading);
    });
    this.readings.replaceChildren(...buttons);
  }
}

/** @param {string} text */
const tidy = (text) => text.normalize().trim().split(/\s+/).join(" ");

/** @param {string} text */
const wordsOf = (text) =>
  [...text.matchAll(/\S+/g)].map(({ 0: word, index }) => ({
    text: word,
    start: index,
    end: index + word.length,
  }));
