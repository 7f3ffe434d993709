// Ties the parts together. The text is the only model: every view is made from it again.

import { mountAsking } from "./asking/index.js";
import { call, forget, wording } from "./calls.js";
import * as diagram from "./diagram.js";
import { byId, setOptions } from "./dom.js";
import * as editor from "./editor.js";
import * as files from "./files.js";
import * as inspector from "./inspector.js";

const TYPING_PAUSE_MS = 220;

let state;
let typingTimer;
const events = new EventTarget();
const emit = (name) => events.dispatchEvent(new Event(name));

function reset() {
  state = {
    system: "",
    view: "",
    selected: "",
    isFailing: false,
    failed: new Set(),
    shades: new Map(),
    survives: true,
    notes: [],
    mode: null,
    isEditing: false,
    wantsFocus: false,
  };
  emit("replace");
  inspector.close();
  diagram.zoomBy(null);
}

const subject = () => ({ text: editor.text(), system: state.system });

function setStale(id, isStale) {
  byId(id).classList.toggle("stale", isStale);
  byId(id).ariaBusy = isStale;
}

function textChanged(isTyping) {
  files.showState();
  forget("picture", "block");
  state.failed.clear();
  setStale("stage", true);
  emit("stale");
  clearTimeout(typingTimer);
  typingTimer = setTimeout(refresh, isTyping ? TYPING_PAUSE_MS : 0);
}

async function refresh() {
  if (!editor.text().trim()) {
    editor.showProblems([]);
    return diagram.showMessage("Pick one of the examples, drop a file here, or type a model.");
  }
  emit("change");
  if (await refreshPicture()) select(state.selected);
}

async function refreshPicture() {
  const reply = await call("picture", {
    ...subject(),
    view: state.view,
    mode: state.mode,
    failed: [...state.failed],
  });
  if (!reply) return false;
  editor.showProblems(reply.problems ?? []);
  setStale("stage", Boolean(reply.problems));
  if (reply.problems) return false;
  setOptions(byId("system"), [...new Set([reply.system, ...reply.systems])], reply.system);
  byId("system").hidden = byId("system").length < 2;
  if (reply.refusal) {
    diagram.showMessage(wording([{ message: reply.refusal }]));
  } else {
    byId("view").value = reply.view;
    diagram.show(reply.svg, reply.items);
    [state.survives, state.notes] = [reply.survives, reply.notes];
  }
  paint();
  return true;
}

function paint() {
  const { isFailing, failed, survives, selected } = state;
  diagram.paint({ selected, isFailing, shades: byId("shade").checked ? state.shades : new Map() });
  byId("mode-edit").ariaPressed = !isFailing;
  byId("mode-fail").ariaPressed = isFailing;
  byId("restore").hidden = !failed.size;
  byId("verdict").classList.toggle("down", !survives);
  byId("verdict").textContent = isFailing ? `The system ${survives ? "survives" : `fails ${state.mode ?? ""}`.trim()}` : "";
  const names = [...failed];
  let hint = "Click a block to edit it, or to add one beside it.";
  if (state.notes.length) {
    hint = state.notes.join(" ").replace(/: draw one with --system.*/, ". Click one to open it.");
  }
  if (isFailing) hint = "Click blocks to fail them, or pick a cut below.";
  if (failed.size) hint = `Failed: ${names.slice(0, 8).join(", ")}${names.length > 8 ? "…" : ""}`;
  byId("hint").textContent = hint;
}

async function select(name) {
  const item = state.isFailing || !name ? null : diagram.itemNamed(name);
  state.selected = item ? name : "";
  emit("select");
  forget("block");
  byId("inspector").inert = false;
  paint();
  editor.mark("chosen", []);
  if (!item) return inspector.close();
  if (item.kind !== "block" && item.kind !== "link") {
    inspector.open(item, null);
    if (item.kind === "shock") inspector.refuse("A shock comes from common_cause in the text.");
    return;
  }
  byId("inspector").inert = true;
  const reply = await call("block", { text: editor.text(), name });
  byId("inspector").inert = false;
  if (!reply) return;
  inspector.open(item, reply.problems ? null : reply);
  if (reply.problems) inspector.refuse(wording(reply.problems, 1));
  else editor.mark("chosen", [reply.line]);
  if (state.wantsFocus) byId("add-series").focus();
  state.wantsFocus = false;
}

function selectAndShow(name) {
  if (state.isFailing) setFailed(false, []);
  select(name);
}

function setFailed(isFailing, names) {
  [state.isFailing, state.failed] = [isFailing, new Set(names)];
  if (isFailing) select("");
  emit("failed");
  refreshPicture();
}

async function picked(item, byKeyboard) {
  if (state.isFailing) {
    if (!item || item.kind === "frame" || item.kind === "folded") return;
    if (!state.failed.delete(item.name)) state.failed.add(item.name);
    return setFailed(true, state.failed);
  }
  await select(item?.name ?? "");
  if (byKeyboard && state.selected) byId("add-series").focus();
}

async function edit(action, details = {}) {
  if (state.isEditing) return;
  const before = editor.text();
  state.isEditing = true;
  const reply = await call("edit", { text: before, action, name: state.selected, ...details });
  state.isEditing = false;
  if (!reply || editor.text() !== before) return;
  if (reply.problems) {
    inspector.refuse(wording(reply.problems));
    return reply;
  }
  state.wantsFocus = byId("inspector").contains(document.activeElement);
  state.selected = reply.select;
  byId("inspector").inert = Boolean(reply.select);
  if (!reply.select) byId("mode-edit").focus();
  editor.setText(reply.text);
  return reply;
}

function chooseSystem(name) {
  [state.system, state.selected] = [name, ""];
  diagram.zoomBy(null);
  textChanged(false);
}

function deselect() {
  diagram.focus(state.selected);
  select("");
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

const CLICKS = {
  undo: () => editor.travel(-1),
  redo: () => editor.travel(1),
  theme: switchTheme,
  "mode-edit": () => setFailed(false, []),
  "mode-fail": () => setFailed(true, state.failed),
  restore: () => setFailed(true, []),
  "zoom-in": () => diagram.zoomBy(1.3),
  "zoom-out": () => diagram.zoomBy(1 / 1.3),
  "zoom-fit": () => diagram.zoomBy(null),
  "add-series": () => edit("series"),
  "add-parallel": () => edit("parallel"),
  remove: () => edit("remove"),
  enter: () => chooseSystem(state.selected),
  deselect,
};
for (const [id, action] of Object.entries(CLICKS)) byId(id).addEventListener("click", action);

byId("shade").onchange = paint;
byId("system").onchange = ({ target }) => chooseSystem(target.value);
byId("view").onchange = ({ target }) => {
  state.view = target.value;
  diagram.zoomBy(null);
  setStale("stage", true);
  refreshPicture();
};
byId("inspector").onsubmit = (event) => {
  event.preventDefault();
  edit("set", inspector.edited());
};

addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (key === "escape" && state.selected) return deselect();
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const isInField = event.target.matches?.("#fields input");
  // The place of the key serves on a keyboard whose letters are not Latin.
  const letter = /^[a-z]$/.test(key) ? key : event.code.replace("Key", "").toLowerCase();
  if (letter === "s") files.save();
  else if (letter === "z" && !isInField) editor.travel(event.shiftKey ? 1 : -1);
  else if (letter === "y" && !isInField) editor.travel(1);
  else return;
  event.preventDefault();
});

reset();
mountAsking({
  on: (name, listener) => events.addEventListener(name, () => listener()),
  text: editor.text,
  setText: editor.setText,
  stem: files.stem,
  replace: files.replace,
  setConverter: files.setConverter,
  system: () => state.system,
  chooseSystem,
  selection: () => (state.selected ? [state.selected] : []),
  select: selectAndShow,
  edit,
  failed: () => state.failed,
  setFailed: (names) => setFailed(true, names),
  setShades(shades) {
    state.shades = shades;
    paint();
  },
  setMoment({ mode }) {
    if (mode === state.mode) return;
    state.mode = mode;
    refreshPicture();
  },
  showTab(name) {
    [byId("blocks-table").hidden, byId("canvas").hidden] = [name !== "table", name === "table"];
    emit("tab");
  },
  tab: () => (byId("blocks-table").hidden ? "canvas" : "table"),
});
editor.onChange(textChanged);
diagram.onPick(picked);
files.onReplace(reset);
files.start();
