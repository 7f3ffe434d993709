// The drawing: zooming, shading, and blocks that answer to the mouse and to the keyboard.

import { byId, element } from "./dom.js";

const LARGEST_FIT = 1.3;
const SMALLEST_FIT = 0.3;
const HEAT_LEVELS = 5;
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

const canvas = byId("canvas");
let source = "";
let items = [];
let groups = [];
let zoom = null;
let picked = () => {};

export function onPick(listener) {
  picked = listener;
}

export const itemNamed = (name) => items.find((item) => item.name === name);

export function showMessage(message) {
  [source, items, groups] = ["", [], []];
  canvas.replaceChildren(element("p", {}, message));
}

export function show(svg, described) {
  const focused = items[groups.indexOf(document.activeElement)];
  items = described;
  if (svg !== source) {
    source = svg;
    const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
    drawing.setAttribute("role", "group");
    canvas.replaceChildren(drawing);
    groups = [...drawing.querySelectorAll(".item")];
    groups.forEach(prepare);
    const first = groups[Math.max(0, items.findIndex(({ name }) => name && name === focused?.name))];
    first?.setAttribute("tabindex", 0);
    if (focused) first?.focus();
    resize();
  }
}

export function paint({ selected, shades, isFailing }) {
  const darkest = Math.max(0, ...shades.values());
  groups.forEach((group, place) => {
    const { name, kind, down } = items[place];
    const isSelected = !isFailing && name !== "" && name === selected;
    group.classList.toggle("selected", isSelected);
    group.classList.toggle("failed", isFailing && down);
    group.setAttribute("aria-pressed", isFailing ? down : isSelected);
    const share = isFailing || kind === "frame" ? 0 : (shades.get(name) ?? 0) / darkest;
    const heat = Math.min(HEAT_LEVELS - 1, Math.floor(share * HEAT_LEVELS));
    if (heat > 0) group.dataset.heat = heat;
    else delete group.dataset.heat;
  });
}

export function focus(name) {
  groups[items.findIndex((item) => item.name === name)]?.focus();
}

// Multiply the scale or, with no factor, fit the drawing to its space from now on.
export function zoomBy(factor) {
  zoom = factor ? Math.min(4, Math.max(0.05, scale() * factor)) : null;
  const across = (canvas.scrollLeft + canvas.clientWidth / 2) / canvas.scrollWidth;
  const down = (canvas.scrollTop + canvas.clientHeight / 2) / canvas.scrollHeight;
  resize();
  canvas.scrollTo(
    across * canvas.scrollWidth - canvas.clientWidth / 2,
    down * canvas.scrollHeight - canvas.clientHeight / 2,
  );
}

function prepare(group, place) {
  group.setAttribute("role", "button");
  group.setAttribute("tabindex", -1);
  group.setAttribute("aria-label", group.firstChild.textContent);
  group.dataset.name = items[place].name;
  if (items[place].kind === "link") {
    // A thin line is hard to hit, so a wide and invisible one lies over it.
    const target = group.querySelector("path").cloneNode();
    target.setAttribute("class", "target");
    group.append(target);
  }
}

function scale() {
  const size = canvas.querySelector("svg")?.viewBox.baseVal;
  if (zoom || !size) return zoom ?? 1;
  const fit = Math.min((canvas.offsetWidth - 2) / size.width, (canvas.offsetHeight - 2) / size.height);
  return Math.max(SMALLEST_FIT, Math.min(LARGEST_FIT, fit));
}

function resize() {
  const drawing = canvas.querySelector("svg");
  if (!drawing) return;
  const factor = scale();
  for (const side of ["width", "height"]) {
    drawing.setAttribute(side, drawing.viewBox.baseVal[side] * factor);
  }
}

let dragged = 0;
canvas.addEventListener("pointerdown", () => (dragged = 0));
canvas.addEventListener("pointermove", (event) => {
  if (event.buttons !== 1 || event.pointerType !== "mouse") return;
  dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
  canvas.scrollBy(-event.movementX, -event.movementY);
});

canvas.addEventListener("click", (event) => {
  if (dragged < 8) picked(items[groups.indexOf(event.target.closest(".item"))], false);
});

canvas.addEventListener("focusin", ({ target }) => {
  if (!groups.includes(target)) return;
  for (const group of groups) group.setAttribute("tabindex", group === target ? 0 : -1);
});

canvas.addEventListener("keydown", (event) => {
  const place = groups.indexOf(event.target);
  if (place < 0) return;
  if (event.key in STEPS) groups.at((place + STEPS[event.key]) % groups.length).focus();
  else if (event.key === "Enter" || event.key === " ") picked(items[place], true);
  else return;
  event.preventDefault();
});

canvas.addEventListener(
  "wheel",
  (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoomBy(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 200));
  },
  { passive: false },
);

new ResizeObserver(resize).observe(canvas, { box: "border-box" });
