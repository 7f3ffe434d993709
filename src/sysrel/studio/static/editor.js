// The model's text: a transparent text area over a coloured copy, with one history for all edits.

import { byId, element } from "./dom.js";
import { say } from "./say.js";

const MOST_COLOURED_LINES = 3000;
const MOST_COLOURED_CHARACTERS = 300_000;
const MOST_STEPS = 200;
const PAUSE_BETWEEN_STEPS_MS = 900;
const TOKEN = /((?:^|\s)#.*)|((?<=^\s*(?:- )?)[^\s#:{-][^#:{]{0,200}(?=:)|(?<=[{,] ?)\w+(?=:))|((?<![\p{L}\d_.[-])\d[\d.]*(?:e[-+]?\d+)?%?)/gu;
const KINDS = ["comment", "key", "quantity"];

const area = byId("text");
const backdrop = byId("backdrop");
let shownLines = [];
let steps = [""];
let step = 0;
let typedAt = 0;
let changed = () => {};

export const text = () => area.value;

export function onChange(listener) {
  changed = listener;
}

// Replace the text as one step that can be undone or, if it is `fresh`, as the first.
export function setText(next, { fresh = false } = {}) {
  area.value = next;
  if (fresh) [steps, step] = [[area.value], 0];
  else record(false);
  typedAt = 0;
  settle(false);
}

export function travel(by) {
  if (steps[step + by] === undefined) return;
  const before = area.value;
  area.value = steps[(step += by)];
  let place = 0;
  while (place < before.length && before[place] === area.value[place]) place++;
  place += Math.max(0, area.value.length - before.length);
  area.setSelectionRange(place, place);
  typedAt = 0;
  settle(false);
}

export function showProblems(problems) {
  mark("wrong", problems.map(({ line }) => line));
  const rows = problems.map(({ line, message }) => {
    const place = line ? [element("b", {}, say("Line {line}", { line }))] : [];
    return element("li", {}, element("button", { onclick: () => goTo(line) }, ...place, message));
  });
  byId("problems").replaceChildren(...rows);
  area.ariaInvalid = problems.length > 0;
}

export function mark(className, lines) {
  for (const row of backdrop.querySelectorAll(`.${className}`)) row.classList.remove(className);
  for (const line of lines) backdrop.children[line - 1]?.classList.add(className);
}

function goTo(line = 1) {
  const start = area.value.split("\n", line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  area.setSelectionRange(start, start);
  area.focus();
  area.scrollTop = parseFloat(getComputedStyle(area).lineHeight) * line - area.clientHeight / 3;
}

function record(continues) {
  if (area.value === steps[step]) return;
  steps = [...steps.slice(0, continues ? step : step + 1), area.value].slice(-MOST_STEPS);
  step = steps.length - 1;
}

function settle(isTyping) {
  byId("undo").disabled = step === 0;
  byId("redo").disabled = step === steps.length - 1;
  colour();
  changed(isTyping);
}

function colour() {
  let lines = area.value.split("\n");
  const isPlain = lines.length > MOST_COLOURED_LINES || area.value.length > MOST_COLOURED_CHARACTERS;
  byId("editor").classList.toggle("plain", isPlain);
  if (isPlain) lines = [];
  // Only the lines between the first and the last that differ are made again.
  const shortest = Math.min(lines.length, shownLines.length);
  let head = 0;
  let tail = 0;
  while (head < shortest && lines[head] === shownLines[head]) head++;
  while (head + tail < shortest && lines.at(-1 - tail) === shownLines.at(-1 - tail)) tail++;
  for (const row of [...backdrop.children].slice(head, shownLines.length - tail)) row.remove();
  const fresh = document.createDocumentFragment();
  fresh.append(...lines.slice(head, lines.length - tail).map(colouredLine));
  backdrop.insertBefore(fresh, backdrop.children[head] ?? null);
  shownLines = lines;
  follow();
}

function follow() {
  backdrop.scrollTo(area.scrollLeft, area.scrollTop);
}

function colouredLine(line) {
  const row = element("div");
  let done = 0;
  for (const found of line.length < 2000 ? line.matchAll(TOKEN) : []) {
    const className = KINDS[found.slice(1).findIndex(Boolean)];
    row.append(line.slice(done, found.index), element("span", { className }, found[0]));
    done = found.index + found[0].length;
  }
  row.append(line.slice(done));
  return row;
}

area.addEventListener("scroll", follow);

area.addEventListener("input", () => {
  record(Date.now() - typedAt < PAUSE_BETWEEN_STEPS_MS);
  typedAt = Date.now();
  settle(true);
});

// A new line keeps its indentation. Tab is left alone, so that the keyboard can leave the text.
area.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  const { value, selectionStart: start } = area;
  const line = value.slice(start && value.lastIndexOf("\n", start - 1) + 1, start);
  event.preventDefault();
  document.execCommand("insertText", false, `\n${line.match(/^ */)[0]}${line.endsWith(":") ? "  " : ""}`);
});
