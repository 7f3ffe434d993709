// Ties the parts together. The text is the only model: every view is made from it again.

import "./labels.js";
import { mountAsking } from "./asking/index.js";
import { call, forget, wording } from "./calls.js";
import * as diagram from "./diagram.js";
import { byId, toast } from "./dom.js";
import * as editor from "./editor.js";
import * as files from "./files.js";
import * as finding from "./finding.js";
import { records } from "./form.js";
import * as inspector from "./inspector.js";
import { say, sayCount } from "./say.js";

const TYPING_PAUSE_MS = 220;
const SETTINGS = Symbol("settings");

const events = new EventTarget();
const emit = (name) => events.dispatchEvent(new Event(name));
const hasRecords = call("records").then((reply) => Object.assign(records, reply));
const some = (names) => names.slice(0, 6).join(", ") + (names.length > 6 ? "…" : "");
let state, typingTimer, tab;

function reset() {
  // `selected` holds names, or the place of one nameless group, or SETTINGS.
  state = { system: "", view: "", selected: [], isFailing: false, failed: new Set(), shades: new Map(), mode: null, time: null, picture: {} };
  emit("replace");
  inspector.close();
  diagram.zoomBy(null);
}

function setStale(isStale) {
  byId("stage").classList.toggle("stale", isStale);
  byId("stage").ariaBusy = isStale;
}

function textChanged(isTyping) {
  files.showState();
  forget("picture", "part", "gates");
  state.failed.clear();
  byId("inspector").inert = true;
  setStale(true);
  emit("stale");
  clearTimeout(typingTimer);
  typingTimer = setTimeout(refresh, isTyping ? TYPING_PAUSE_MS : 0);
}

async function refresh() {
  if (!editor.text().trim()) {
    editor.showProblems([]);
    return diagram.showMessage(say("Pick one of the examples, drop a file here, or type a model."));
  }
  const drawn = refreshPicture();
  emit("change");
  await drawn;
}

async function refreshPicture() {
  const { system, view, mode, failed } = state;
  const reply = await call("picture", { text: editor.text(), system, view, mode, failed: [...failed] });
  if (!reply) return;
  editor.showProblems(reply.problems ?? []);
  setStale(Boolean(reply.problems));
  if (reply.problems) return;
  state.picture = reply;
  finding.show(reply);
  const { placeholders } = reply;
  byId("invented").hidden = !placeholders.length;
  byId("invented").textContent = sayCount("{count} block has made-up data, so the figures are not real: {names}",
    "{count} blocks have made-up data, so the figures are not real: {names}", placeholders.length, { names: some(placeholders) });
  byId("view").querySelector("[value=event-tree]").hidden = !reply.hasEventTrees;
  if (reply.refusal) {
    diagram.showMessage(wording([{ message: reply.refusal }]));
  } else {
    byId("view").value = reply.view;
    diagram.show(reply.svg, reply.items);
  }
  if (byId("inspector").inert) await showSelection();
  paint();
  refreshGates();
}

async function refreshGates() {
  const { view, items = [], system } = state.picture;
  if (view !== "fault-tree") return;
  diagram.hideChances();
  const gates = items.filter(({ kind, name }) => kind === "frame" || (kind === "folded" && name));
  const reply = await call("gates", { text: editor.text(), names: [...new Set(gates.map(({ name }) => name || system))], time: state.time });
  if (!reply?.gates) return;
  diagram.showChances((name) => reply.gates[name || system]);
  state.picture.moment = reply.moment;
  paint();
}

const selectedNames = () => state.selected.filter((each) => typeof each === "string");

function paint() {
  const { isFailing, failed, mode, picture } = state;
  const shades = byId("shade").checked ? state.shades : new Map();
  diagram.paint({ selected: selectedNames(), isFailing, shades, invented: new Set(picture.placeholders) });
  byId("mode-edit").ariaPressed = !isFailing;
  byId("mode-fail").ariaPressed = isFailing;
  byId("restore").hidden = !failed.size;
  byId("verdict").classList.toggle("down", !picture.survives);
  const fails = { open: say("The system fails open"), short: say("The system fails short") }[mode] ?? say("The system fails");
  byId("verdict").textContent = !isFailing ? "" : picture.survives ? say("The system survives") : fails;
  byId("hint").textContent = hint();
}

function hint() {
  const { notes, view, moment, isFolded } = state.picture;
  if (state.failed.size) return say("Failed: {names}", { names: some([...state.failed]) });
  if (state.isFailing) return say("Click blocks to fail them.");
  if (notes?.length) return notes.join(" ");
  if (view === "event-tree") return say("Click the tree to add branches or to change its sequences.");
  if (moment) return say("A gate shows the probability that it has occurred at {time}. Double-click it to open it.", { time: moment });
  if (view === "fault-tree") return say("A gate shows the probability that it has occurred. Click it to add inputs, and double-click to open it.");
  if (isFolded) return say("Some parts are folded. Double-click one to open it.");
  return say("Click to edit. Shift+click selects several. Drag a block onto a side of another to move it.");
}

// What a form holds is applied before the user leaves it. False if that is refused.
async function settle() {
  await state.editing;
  const pending = inspector.pending();
  return !pending || !(await apply(...pending))?.problems;
}

async function select(...targets) {
  if (!(await settle())) return;
  if (state.isFailing && targets.length) setFailed(false, []);
  state.selected = targets;
  await showSelection();
}

async function showSelection() {
  state.selected = state.selected.filter((each) => typeof each !== "string" || !each || finding.has(each));
  const [target] = state.selected;
  forget("part");
  emit("select");
  paint();
  editor.mark("chosen", []);
  byId("inspector").inert = true;
  if (state.selected.length === 1) {
    const [reply] = await Promise.all([call("part", { text: editor.text(), target: target === SETTINGS ? null : target }), hasRecords]);
    if (!reply) return;
    if (reply.problems) inspector.close();
    else if (reply.settings) inspector.openSettings(reply);
    else if (reply.group) inspector.openGroup(reply);
    else inspector.openBlock(target, reply);
    editor.mark("chosen", [reply.block?.line]);
  } else if (state.selected.length) {
    await hasRecords;
    inspector.openSeveral(state.selected, state.selected.some((name) => state.picture.inFaultTrees.includes(name)));
  } else {
    inspector.close();
  }
  byId("inspector").inert = false;
  diagram.bringIntoView(target);
  if (state.wantsFocus) byId("fields").querySelector("button, input")?.focus();
  state.wantsFocus = false;
}

async function reveal(name) {
  const holder = finding.parentOf(name) ?? (finding.isDiagram(name) ? name : null);
  if (holder === null || diagram.itemNamed(name)) return select(name);
  await chooseSystem(holder, [name]);
}

function setFailed(isFailing, names) {
  [state.isFailing, state.failed] = [isFailing, new Set(names)];
  if (isFailing) select();
  emit("failed");
  refreshPicture();
}

function picked(item, { byKeyboard, adds }) {
  if (state.isFailing) {
    if (!item || item.kind === "frame" || item.kind === "folded") return;
    if (!state.failed.delete(item.name)) state.failed.add(item.name);
    return setFailed(true, state.failed);
  }
  if (state.picture.view === "event-tree" || item?.kind === "shock") return select(SETTINGS);
  if (!item) return select();
  const [name, names] = [item.name || state.picture.system, selectedNames()];
  state.wantsFocus = byKeyboard && !adds;
  if (!adds) return select(name);
  select(...(names.includes(name) ? names.filter((each) => each !== name) : [...names, name]));
}

function apply(action, details) {
  const before = editor.text();
  byId("inspector").ariaBusy = true;
  return (state.editing = call("edit", { text: before, action, ...details }).then((reply) => {
    byId("inspector").ariaBusy = false;
    if (!reply || editor.text() !== before) return null;
    if (reply.problems) {
      (byId("inspector").hidden ? toast : inspector.refuse)(wording(reply.problems));
      return reply;
    }
    inspector.applied();
    state.wantsFocus = document.activeElement.matches("#fields button:focus-visible");
    if (action === "shape" && state.system && details.target === state.system) state.system = reply.select;
    if (state.selected[0] !== SETTINGS) state.selected = reply.select === null ? [] : [reply.select];
    editor.setText(reply.text);
    return reply;
  }));
}

async function edit(action, details) {
  const [old] = state.selected;
  if (!(await settle())) return { problems: [{ message: byId("refusal").textContent }] };
  // The form that was just applied may have renamed what the edit is about.
  const renamed = ["name", "target"].filter((key) => old !== undefined && details[key] === old).map((key) => [key, state.selected[0]]);
  return apply(action, { ...details, ...Object.fromEntries(renamed) });
}

async function chooseSystem(name, selected = []) {
  if (!(await settle())) return;
  [state.system, state.selected] = [name, selected];
  diagram.zoomBy(null);
  textChanged(false);
}

function showTab(name) {
  tab = byId("stage").dataset.tab = name;
  [byId("blocks-table").hidden, byId("editor").hidden] = [name !== "table", name !== "text"];
  for (const each of ["canvas", "table", "text"]) byId(`tab-${each}`).ariaPressed = each === name;
  emit("tab");
}

function deselect() {
  diagram.focus(state.selected[0]);
  inspector.close();
  select();
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

const save = async () => (await settle()) && files.save();
const CLICKS = {
  undo: () => editor.travel(-1),
  redo: () => editor.travel(1),
  theme: switchTheme,
  save,
  "save-as": async () => (await settle()) && files.saveAs(),
  settings: () => select(SETTINGS),
  "tab-canvas": () => showTab("canvas"),
  "tab-table": async () => (await settle()) && (deselect(), showTab("table")),
  "tab-text": async () => (await settle()) && (inspector.close(), (state.selected = []), showTab("text")),
  "mode-edit": () => setFailed(false, []),
  "mode-fail": () => setFailed(true, state.failed),
  restore: () => setFailed(true, []),
  "zoom-in": () => diagram.zoomBy(1.3),
  "zoom-out": () => diagram.zoomBy(1 / 1.3),
  "zoom-fit": diagram.showAll,
  deselect,
};
for (const [id, action] of Object.entries(CLICKS)) byId(id).addEventListener("click", action);

byId("problems").addEventListener("click", () => showTab("text"), { capture: true });
byId("shade").onchange = paint;
byId("view").onchange = ({ target }) => {
  state.view = target.value;
  diagram.zoomBy(null);
  setStale(true);
  refreshPicture();
};
byId("inspector").onsubmit = (event) => {
  event.preventDefault();
  settle();
};

addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (key === "escape" && state.selected.length && !document.querySelector("dialog[open]")) return deselect();
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const isInField = event.target.matches?.("input[type=text]");
  // The place of the key serves on a keyboard whose letters are not Latin.
  const letter = /^[a-z]$/.test(key) ? key : event.code.replace("Key", "").toLowerCase();
  if (letter === "s") save();
  else if (letter === "z" && !isInField) editor.travel(event.shiftKey ? 1 : -1);
  else if (letter === "y" && !isInField) editor.travel(1);
  else return;
  event.preventDefault();
});

reset();
showTab("canvas");
for (const part of [inspector, finding]) part.connect({ edit, select, reveal, open: chooseSystem });
mountAsking({
  on: (name, listener) => events.addEventListener(name, () => listener()),
  text: editor.text,
  setText: editor.setText,
  stem: files.stem,
  replace: files.replace,
  setConverter: files.setConverter,
  reload: () => (files.allowLeaving(), location.reload()),
  system: () => state.system,
  chooseSystem,
  selection: selectedNames,
  select: reveal,
  edit,
  failed: () => state.failed,
  setFailed: (names) => setFailed(true, names),
  setShades(shades) {
    state.shades = shades;
    paint();
  },
  setMoment({ time, mode }) {
    const changed = mode !== state.mode ? refreshPicture : time !== state.time ? refreshGates : null;
    Object.assign(state, { time, mode });
    changed?.();
  },
  showTab,
  tab: () => tab,
  drawing: () => state.picture.svg ?? "",
});
editor.onChange(textChanged);
diagram.connect({
  picked,
  opened: ({ name }) => finding.isDiagram(name) && chooseSystem(name),
  moved: (name, target, side) => state.isFailing || edit("move", { name, target: target || state.picture.system, side }),
});
files.onReplace(reset);
files.start();
