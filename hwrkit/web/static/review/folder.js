// The drawer with the folder's pages and its search, and the button that learns.

import { ask, byId, element, inputById, percent, send } from "../common.js";

/** @typedef {{key: string, name: string}} Entry */
/** @typedef {{lines: number, checked: number, sureness: number}} Progress */
/** @typedef {{key: string, box: number[], confidence: number, text: string}} Hit */

const POLL = 1500; // milliseconds

/** @type {Entry[]} */
let natural = [];
/** @type {Entry[]} In the order that is shown. */
export let entries = [];
let newestSearch = 0;

export const listeners = {
  /** @type {(key: string, box?: number[]) => void} */ onOpen: () => {},
  onLearned: () => {},
};

/** @returns {Promise<string | null>} The key of the page that was saved last. */
export async function load() {
  const answer = await ask("/proofs");
  entries = natural = answer?.pages ?? [];
  watchLearning();
  return answer?.last;
}

/** @param {string} key */
export const nameOf = (key) => natural.find((entry) => entry.key === key)?.name ?? "";

/** @param {boolean} isOpen */
function setDrawer(isOpen) {
  byId("drawer").hidden = !isOpen;
  byId("show-pages").ariaExpanded = String(isOpen);
}

/** @param {string} key @param {number[]} [box] */
function open(key, box) {
  setDrawer(false);
  listeners.onOpen(key, box);
}

async function showPages() {
  /** @type {Record<string, Progress | undefined>} */
  const progress = (await ask("/progress"))?.pages ?? {};
  const sureness = (/** @type {Entry} */ { key }) => progress[key]?.sureness ?? 2;
  entries = inputById("least-sure").checked
    ? [...natural].sort((a, b) => sureness(a) - sureness(b))
    : natural;
  const buttons = entries.map(({ key, name }) => {
    const known = progress[key];
    const state = known
      ? `${known.checked} of ${known.lines} checked, ${percent(known.sureness)} sure`
      : "Not read yet";
    const thumbnail = element("img", { loading: "lazy", alt: "", src: `/proofs/${key}/thumbnail` });
    const ariaCurrent = String(location.hash === `#${key}`);
    return element(
      "button",
      { ariaCurrent, onclick: () => open(key) },
      thumbnail,
      element("span", {}, name, element("small", {}, state)),
    );
  });
  byId("pages").replaceChildren(...buttons);
  byId("pages").querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
}

// Ask again while pages are still being read.
async function search() {
  const request = ++newestSearch;
  const query = inputById("query").value.trim();
  byId("pages").hidden = Boolean(query);
  const answer = query ? await ask("/search", { query }) : null;
  if (request !== newestSearch) return;
  const hits = /** @type {Hit[]} */ (answer?.hits ?? []).map(({ key, box, confidence, text }) => {
    const place = element("small", {}, `${nameOf(key)}, ${percent(confidence)} sure`);
    return element(
      "button",
      { onclick: () => open(key, box) },
      element("span", { dir: "auto" }, text, place),
    );
  });
  const state = answer?.unread ? `Still reading ${answer.unread} pages.` : `${hits.length} hits.`;
  byId("hits").replaceChildren(...(answer ? [element("p", { role: "status" }, state), ...hits] : []));
  if (answer?.unread) setTimeout(() => request === newestSearch && search(), POLL);
}

async function watchLearning(wasRunning = false) {
  const { answer } = await send("/learning");
  byId("learning").textContent = answer.message ?? "";
  inputById("learn").disabled = Boolean(answer.running);
  if (answer.running) setTimeout(() => watchLearning(true), POLL);
  else if (wasRunning) listeners.onLearned();
}

byId("show-pages").onclick = () => {
  setDrawer(Boolean(byId("drawer").hidden));
  if (byId("drawer").hidden) return;
  byId("query").focus();
  showPages();
};
byId("drawer").onkeydown = (event) => {
  if (event.key !== "Escape") return;
  setDrawer(false);
  byId("show-pages").focus();
};
byId("least-sure").onchange = showPages;
byId("search").onsubmit = (event) => {
  event.preventDefault();
  search();
};
byId("query").oninput = () => inputById("query").value || search();
byId("learn").onclick = async () => {
  if (await ask("/learning", { start: true })) watchLearning(true);
};
