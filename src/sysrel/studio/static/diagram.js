// The drawing: zooming, shading, and blocks that answer to the mouse and to the keyboard.

import { byId, element, shape } from "./dom.js";

const LARGEST_FIT = 1.3;
const SMALLEST_TEXT_PX = 9;
const HEAT_LEVELS = 5;
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

const canvas = byId("canvas");
let source = "";
let items = [];
let groups = [];
let zoom = null;
let smallestScale = 1;
let isNew = true;
let page;

export const connect = (given) => (page = given);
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
    const scrolled = [canvas.scrollLeft, canvas.scrollTop];
    const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
    drawing.setAttribute("role", "group");
    canvas.replaceChildren(drawing);
    groups = [...drawing.querySelectorAll(".item")];
    groups.forEach(prepare);
    const first = groups[Math.max(0, items.findIndex(({ name }) => name && name === focused?.name))];
    first?.setAttribute("tabindex", 0);
    if (focused) first?.focus();
    const sizes = [...drawing.querySelectorAll("text")].map((each) => Number(each.getAttribute("font-size")));
    smallestScale = SMALLEST_TEXT_PX / sizes.reduce((least, size) => Math.min(least, size), 12);
    resize();
    if (isNew) groups[0]?.scrollIntoView({ block: "nearest", inline: "center" });
    else canvas.scrollTo(...scrolled);
    isNew = false;
  }
}

export function bringIntoView(name) {
  groups[items.findIndex((item) => item.name === name)]?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

export function hideChances() {
  for (const old of canvas.querySelectorAll(".chance")) old.remove();
  for (const old of canvas.querySelectorAll(".folded-chance")) old.textContent = "";
}

export function showChances(chanceOf) {
  hideChances();
  groups.forEach((group, place) => {
    const { name, kind } = items[place];
    const chance = (kind === "frame" || (kind === "folded" && name)) && chanceOf(name);
    if (!chance) return;
    // Folded gates hang close together, so the figure takes the place of the last line.
    if (kind === "folded") {
      const last = [...group.querySelectorAll("text")].at(-1);
      last.textContent = chance;
      return last.setAttribute("class", "folded-chance");
    }
    const { x, y, width } = group.getBBox();
    group.append(shape("text", { class: "chance", x: x + width / 2 + 4, y: y - 3, "font-size": 11 }, chance));
  });
}

export function showAll() {
  zoom = fit();
  resize();
}

export function paint({ selected, shades, isFailing, invented }) {
  const darkest = Math.max(0, ...shades.values());
  groups.forEach((group, place) => {
    const { name, kind, down } = items[place];
    const isSelected = !isFailing && selected.includes(name);
    group.classList.toggle("invented", invented.has(name));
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
  isNew ||= !factor;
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

function fit() {
  const size = canvas.querySelector("svg")?.viewBox.baseVal;
  return size ? Math.min(LARGEST_FIT, (canvas.offsetWidth - 2) / size.width, (canvas.offsetHeight - 2) / size.height) : 1;
}

const scale = () => zoom ?? Math.max(smallestScale, fit());

function resize() {
  const drawing = canvas.querySelector("svg");
  if (!drawing) return;
  const factor = scale();
  for (const side of ["width", "height"]) {
    drawing.setAttribute(side, drawing.viewBox.baseVal[side] * factor);
  }
}

const itemAt = (node) => items[groups.indexOf(node?.closest(".item"))];
let dragged = 0;
let carried = null;

// The item under the pointer, and the side of it on which a dropped block would go.
function dropOf({ clientX, clientY }) {
  for (const group of canvas.querySelectorAll("[data-drop]")) delete group.dataset.drop;
  const group = document.elementFromPoint(clientX, clientY)?.closest(".item");
  const item = itemAt(group);
  if (!item || item.name === carried.name || item.kind === "shock" || dragged < 8) return null;
  const { x, y, width, height } = (group.querySelector("rect") ?? group).getBoundingClientRect();
  const [across, down] = [(clientX - x) / width - 0.5, (clientY - y) / height - 0.5];
  const beside = Math.abs(across) > Math.abs(down) ? (across < 0 ? "left" : "right") : down < 0 ? "above" : "below";
  return { group, item, side: item.kind === "frame" ? "into" : beside };
}

canvas.addEventListener("pointerdown", ({ target }) => {
  const item = itemAt(target);
  [dragged, carried] = [0, item?.name && ["block", "folded"].includes(item.kind) ? item : null];
});
canvas.addEventListener("pointermove", (event) => {
  if (event.buttons !== 1 || event.pointerType !== "mouse") return;
  dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
  if (!carried) return canvas.scrollBy(-event.movementX, -event.movementY);
  canvas.classList.toggle("carrying", dragged >= 8);
  const drop = dropOf(event);
  if (drop) drop.group.dataset.drop = drop.side;
});
addEventListener("pointerup", (event) => {
  const drop = carried && dropOf(event);
  if (drop) page.moved(carried.name, drop.item.name, drop.side);
  canvas.classList.remove("carrying");
  carried = null;
});

const adds = (event) => event.shiftKey || event.ctrlKey || event.metaKey;
canvas.addEventListener("click", (event) => dragged < 8 && page.picked(itemAt(event.target), { adds: adds(event) }));
canvas.addEventListener("dblclick", ({ target }) => itemAt(target) && page.opened(itemAt(target)));

canvas.addEventListener("focusin", ({ target }) => {
  if (!groups.includes(target)) return;
  for (const group of groups) group.setAttribute("tabindex", group === target ? 0 : -1);
});

canvas.addEventListener("keydown", (event) => {
  const place = groups.indexOf(event.target);
  if (place < 0) return;
  if (event.key in STEPS) groups.at((place + STEPS[event.key]) % groups.length).focus();
  else if (event.key === "Enter" || event.key === " ") page.picked(items[place], { byKeyboard: true, adds: adds(event) });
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
