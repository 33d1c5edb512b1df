import { ask, byId, element } from "./common.js";

let page = 0;
let lines = []; // each has its text as saved, its doubtful words, and its elements
let saving = Promise.resolve(); // so that corrections arrive in order

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

// A doubtful word stays marked until it is changed, or its line is checked.
const doubts = (line) => [...line.input.value.matchAll(/\S+/g)].filter(([word]) => line.doubtful.has(word));

function showMarks(line) {
  const text = line.input.value;
  let end = 0;
  line.marks.replaceChildren(...doubts(line).flatMap(({ 0: word, index }) => {
    const before = text.slice(end, index);
    end = index + word.length;
    return [before, element("mark", {}, word)];
  }), text.slice(end));
  line.marks.scrollLeft = line.input.scrollLeft;
  line.item.classList.toggle("checked", line.checked);
}

function showStatus(path) {
  const checked = lines.filter((line) => line.checked).length;
  byId("status").textContent = `${checked} of ${lines.length} lines checked. Saves to ${path}`;
}

function save(line) {
  const text = line.input.value;
  saving = saving.then(async () => {
    if (line.checked && text === line.text) return;
    if (!(await ask(line.route, { text }))) return;
    Object.assign(line, { text, checked: true, doubtful: new Set() });
    showMarks(line);
    showStatus(line.path);
  });
}

function makeLine({ text, polygon, doubtful, checked }, number, path) {
  const route = `/pages/${page}/lines/${number}`;
  const words = text.split(" ");
  const input = element("input", { value: text, ariaLabel: `Line ${number + 1}`, spellcheck: false, autocomplete: "off" });
  const marks = element("div", { className: "marks", ariaHidden: true });
  const image = element("img", { src: `${route}/image`, alt: "" });
  const item = element("li", {}, image, element("div", { className: "text" }, marks, input));
  const outline = shape("polygon", { points: polygon.join(" ") });
  const line = { text, checked, route, path, input, marks, item, outline, doubtful: new Set(doubtful.map((n) => words[n])) };
  item.style.setProperty("--letters", text.length);
  outline.onclick = image.onclick = () => input.focus();
  input.oninput = input.onscroll = () => showMarks(line);
  input.onfocus = () => {
    outline.classList.add("current");
    item.scrollIntoView({ block: "nearest" });
  };
  input.onblur = () => {
    outline.classList.remove("current");
    if (input.value !== line.text) save(line);
  };
  showMarks(line);
  return line;
}

const isUnsaved = () => lines.some((line) => line.input.value !== line.text);

async function open(number) {
  const focused = document.activeElement;
  focused.blur();
  lines.filter((line) => line.input.value !== line.text).forEach(save);
  await saving;
  if (isUnsaved() || !byId("pages").options[number]) {
    byId("pages").selectedIndex = page;
    return focused.focus();
  }
  byId("pages").selectedIndex = page = number;
  history.replaceState(null, "", `#${number + 1}`);
  byId("status").textContent = "Reading…";
  byId("lines").replaceChildren();
  byId("sheet").replaceChildren();
  lines = [];
  const answer = await ask(`/pages/${number}`);
  if (page !== number) return;
  if (!answer) return byId("status").replaceChildren();
  const { width, height } = answer;
  lines = answer.lines.map((line, index) => makeLine(line, index, answer.saves_to));
  byId("sheet").setAttribute("viewBox", `0 0 ${width} ${height}`);
  byId("sheet").replaceChildren(shape("image", { href: `/pages/${number}/image`, width, height }), ...lines.map((line) => line.outline));
  byId("lines").replaceChildren(...lines.map((line) => line.item));
  showStatus(answer.saves_to);
  (lines.find((line) => !line.checked) ?? lines[0])?.input.focus();
}

// The next one after the cursor, and from the top again after the last.
function selectNextDoubt(index) {
  const all = lines.flatMap((line, number) => doubts(line).map(({ 0: word, index: start }) => ({ number, start, word })));
  const { selectionStart, selectionEnd, value } = lines[index].input;
  const cursor = selectionStart === value.length ? 0 : selectionEnd;
  const next = all.find(({ number, start }) => number > index || (number === index && start >= cursor)) ?? all[0];
  if (!next) return;
  lines[next.number].input.focus();
  lines[next.number].input.setSelectionRange(next.start, next.start + next.word.length);
}

document.onkeydown = (event) => {
  const index = lines.findIndex((line) => line.input === event.target);
  const line = lines[index];
  const inLine = line && {
    Enter: () => { save(line); lines[index + 1]?.input.focus(); },
    ArrowDown: () => (event.altKey ? selectNextDoubt(index) : lines[index + 1]?.input.focus()),
    ArrowUp: () => lines[index - 1]?.input.focus(),
    Escape: () => { line.input.value = line.text; showMarks(line); },
  };
  const action = { PageUp: () => open(page - 1), PageDown: () => open(page + 1), ...inLine }[event.key];
  if (action && !event.isComposing) {
    event.preventDefault();
    action();
  }
};

byId("previous").onclick = () => open(page - 1);
byId("next").onclick = () => open(page + 1);
byId("pages").onchange = () => open(byId("pages").selectedIndex);
window.onbeforeunload = (event) => { if (isUnsaved()) event.preventDefault(); };

const { names } = await ask("/pages");
for (const name of names) byId("pages").append(element("option", { textContent: name }));
open(Math.min(Math.max(parseInt(location.hash.slice(1)) || 1, 1), names.length) - 1);
