// The words of index.html.

import { byId } from "./dom.js";
import { say } from "./say.js";

const TEXTS = {
  new: say("New"),
  open: say("Open…"),
  undo: say("Undo"),
  redo: say("Redo"),
  "save-as": say("Save as…"),
  save: say("Save"),
  "tab-canvas": say("Diagram"),
  "tab-table": say("Table"),
  "tab-text": say("Text"),
  settings: say("Settings"),
  "mode-edit": say("Edit"),
  "mode-fail": say("Fail blocks"),
  "shade-words": say("Shade weak blocks"),
  "zoom-fit": say("Show all"),
  restore: say("Restore all"),
  apply: say("Apply"),
  "outside-words": say("Another program has changed the file."),
  "load-outside": say("Load the file"),
  "welcome-title": say("Start a model"),
  "welcome-words": say("Pick one to change, or drop a file on this page: a model, an Open-PSA fault tree, a parts list or a graph."),
  "conflict-title": say("Not saved"),
  "conflict-words": say("Another program changed the file after it was opened here, and saving would lose that change."),
  "keep-mine": say("Download my version"),
  "take-theirs": say("Load the file"),
  cancel: say("Cancel"),
  "naming-title": say("Save as"),
  "naming-words": say("The name of the new file, in the same folder"),
  "take-name": say("Save"),
  "cancel-name": say("Cancel"),
  "draft-title": say("Unsaved work"),
  "draft-words": say("The studio closed before your last changes to this file were saved."),
  "restore-draft": say("Restore them"),
  "discard-draft": say("Discard them"),
};
const NAMES = {
  theme: say("Switch between light and dark"),
  search: say("Find by name or label"),
  view: say("View"),
  wide: say("Hide or show the results"),
  system: say("System"),
  "zoom-in": say("Zoom in"),
  "zoom-out": say("Zoom out"),
  text: say("Model text"),
  deselect: say("Close"),
  dismiss: say("Close"),
};
const VIEWS = {
  blocks: say("Block diagram"),
  "fault-tree": say("Fault tree"),
  "success-tree": say("Success tree"),
  "event-tree": say("Event tree"),
  paths: say("Minimal paths"),
  cuts: say("Minimal cuts"),
  states: say("State graph"),
};

for (const [id, words] of Object.entries(TEXTS)) byId(id).textContent = words;
for (const [id, words] of Object.entries(NAMES)) byId(id).ariaLabel = byId(id).title = words;
byId("search").placeholder = say("Find…");
byId("view").append(...Object.entries(VIEWS).map(([view, words]) => new Option(words, view)));
