// Shows how each column of a table was read, and lets the user change that before it is used.

import { call, wording } from "../calls.js";
import { element, toast } from "../dom.js";
import { say } from "../say.js";

const SHEET = /\.(csv|tsv|tab|xlsx|xlsm|xls|ods|edgelist|edges)$/i;

// The file with the user's choices, or null if they gave up. `remark` says what will be done with it.
export function chooseColumns(given, { isLifeData = false, remark = "" } = {}) {
  const file = { columns: {}, ...given };
  const settings = element("div", { className: "settings" });
  const body = element("tbody");
  const refusals = element("p", { className: "refusal", role: "alert" });
  const accept = element("button", { className: "primary", value: "accept", disabled: true }, say("Use this reading"));
  const titles = [say("Column"), say("First values"), say("Read as"), say("Unit")];
  const dialog = element(
    "dialog",
    { id: "columns", ariaLabel: say("How {name} is read", file) },
    element("h2", {}, say("How {name} is read", file)),
    element("p", {}, remark || say("Check each column. A column that is not read cannot change the answer.")),
    settings,
    element("div", { className: "scrolls" }, element("table", { className: "grid" }, element("thead", {}, element("tr", {}, ...titles.map((each) => element("th", {}, each)))), body)),
    refusals,
    element("form", { method: "dialog", className: "buttons" }, element("button", { value: "" }, say("Cancel")), accept),
  );

  function setting(label, key, names, chosen) {
    const select = element("select", { name: key }, ...names.map((name) => new Option(name, name, false, name === chosen)));
    select.onchange = () => {
      Object.assign(file, { [key]: select.value }, key === "sheet" && { columns: {} });
      refresh();
    };
    return names.length > 1 ? [element("label", {}, label, select)] : [];
  }

  function row({ header, number, samples, meaning, unit, reason, isRefused }, meanings) {
    const options = meanings.map(([value, name]) => new Option(name, value, false, value === meaning));
    const select = element("select", { name: `meaning${number}`, ariaLabel: say("Meaning of {header}", { header }) }, ...options);
    const input = element("input", { type: "text", name: `unit${number}`, value: unit, size: 14, disabled: meaning === "ignore", ariaLabel: say("Unit of {header}", { header }) });
    const choose = (inUnit) => {
      file.columns[number] = inUnit ? `${select.value} (${inUnit})` : select.value;
      refresh();
    };
    select.onchange = () => choose("");
    input.onchange = () => choose(input.value.trim());
    const cells = [[header], [samples.join(" · ")], [select, element("small", {}, reason)], [input]];
    return element("tr", { className: isRefused ? "refused" : meaning === "ignore" ? "ignored" : "" }, ...cells.map((each) => element("td", {}, ...each)));
  }

  async function refresh() {
    accept.disabled = dialog.ariaBusy = true;
    const reply = await call("sheets", { task: "reading", file, is_life_data: isLifeData });
    if (!reply) return;
    dialog.ariaBusy = false;
    refusals.textContent = wording(reply.problems ?? reply.refusals.map((message) => ({ message })));
    // Life data may be refused for what only the question's own fields can settle.
    accept.disabled = Boolean(reply.problems) || (!isLifeData && reply.refusals.length > 0);
    if (reply.problems) return;
    const focused = document.activeElement.name;
    settings.replaceChildren(...setting(say("Sheet"), "sheet", reply.sheets, reply.sheet), ...setting(say("Encoding"), "encoding", reply.encodings, reply.encoding));
    body.replaceChildren(...reply.columns.map((each) => row(each, reply.meanings)));
    if (focused) dialog.querySelector(`[name="${CSS.escape(focused)}"]`)?.focus();
  }

  document.body.append(dialog);
  dialog.showModal();
  refresh();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "accept" ? file : null);
    };
  });
}

export function mountOpening(studio) {
  studio.setConverter(async (name, data) => {
    const file = SHEET.test(name) ? await chooseColumns({ name, data }) : { name, data };
    if (!file) return;
    toast(say("Reading {name}…", { name }));
    const reply = await call("sheets", { task: "convert", file });
    if (!reply) return;
    toast(reply.problems ? wording(reply.problems) : "");
    if (!reply.problems) studio.replace(/\.(ya?ml|json)$/i.test(name) ? name : `${name.replace(/\.[^.]*$/, "")}.yaml`, reply.text);
  });
}
