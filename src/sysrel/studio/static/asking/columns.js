// Shows how each column of a table was read, and lets the user change that before it is used.

import { call, wording } from "../calls.js";
import { element, toast } from "../dom.js";
import { say, sayCount } from "../say.js";

const UNITS = ["h", "d", "y", "1/h", "1/y", "1e-6/h", "FIT", "%"];
const SHEET = /\.(csv|tsv|tab|xlsx|xlsm|xls|ods|edgelist|edges)$/i;

// The file with the user's choices, or null if they gave up. `remark` says what will be done with it.
export function chooseColumns(given, { isLifeData = false, remark = "" } = {}) {
  const file = { columns: {}, ...given };
  const settings = element("div", { className: "settings" });
  const body = element("tbody");
  const refusals = element("p", { className: "refusal", role: "alert" });
  const outcome = element("details", { id: "outcome", hidden: true, open: true });
  const accept = element("button", { className: "primary", value: "accept", disabled: true }, say("Use this reading"));
  const titles = [say("Column"), say("First values"), say("Read as"), say("Unit")];
  const dialog = element(
    "dialog",
    { id: "columns", ariaLabel: say("How {name} is read", file) },
    element("h2", {}, say("How {name} is read", file)),
    element("p", {}, remark || say("Check each column. A column that is not read cannot change the answer.")),
    settings,
    element("div", { className: "scrolls" }, element("table", { className: "grid" }, element("thead", {}, element("tr", {}, ...titles.map((each) => element("th", {}, each)))), body), outcome),
    element("datalist", { id: "column-units" }, ...UNITS.map((unit) => new Option(unit))),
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

  function row({ header, number, samples, meaning, unit, reason, isRefused, refusal, offers }, { meanings, withUnits }) {
    // A refused column has no meaning yet, so that "not read" can be chosen too.
    const options = meanings.map(([value, name]) => new Option(name, value, false, !isRefused && value === meaning));
    if (isRefused) options.unshift(Object.assign(new Option(say("Choose…"), "", true, true), { disabled: true }));
    const select = element("select", { name: `meaning${number}`, ariaLabel: say("Meaning of {header}", { header }) }, ...options);
    const input = element("input", { type: "text", name: `unit${number}`, value: unit, size: 14, ariaLabel: say("Unit of {header}", { header }) });
    input.setAttribute("list", "column-units");
    input.hidden = !withUnits.includes(meaning) || isRefused;
    const choose = (inUnit) => {
      file.columns[number] = inUnit ? `${select.value} (${inUnit})` : select.value;
      refresh();
    };
    select.onchange = () => choose("");
    input.onchange = () => choose(input.value.trim());
    const offered = offers.flatMap((offer) => {
      const [, key, inUnit] = offer.match(/^(.*?)(?: \((.*)\))?$/);
      const name = meanings.find(([value]) => value === key)?.[1];
      const onclick = () => ((select.value = key), choose(inUnit));
      return name ? [element("button", { value: key, onclick }, inUnit ? `${name} (${inUnit})` : name)] : [];
    });
    const remark = offered.some((each) => each.value !== "ignore") ? say("This column could change the answer. What is it?") : refusal || reason;
    const advice = [element("small", { title: refusal }, remark), element("div", { className: "buttons offers" }, ...offered)];
    const cells = [[header], [samples.filter(Boolean).join(" · ")], [select, ...advice], [input]];
    return element("tr", { className: isRefused ? "refused" : meaning === "ignore" ? "ignored" : "" }, ...cells.map((each) => element("td", {}, ...each)));
  }

  function showOutcome(blocks) {
    outcome.hidden = !blocks;
    if (!blocks) return;
    const lines = blocks.rows.map((cells) => element("tr", {}, ...cells.map((each) => element("td", {}, each))));
    const summary = sayCount("This reading gives {count} block", "This reading gives {count} blocks", blocks.count);
    outcome.replaceChildren(element("summary", {}, summary), element("table", { className: "grid" }, element("tbody", {}, ...lines)));
  }

  async function refresh() {
    accept.disabled = dialog.ariaBusy = true;
    const reply = await call("sheets", { task: "reading", file, is_life_data: isLifeData });
    if (!reply) return;
    dialog.ariaBusy = false;
    refusals.textContent = wording(reply.problems ?? reply.refusals.map((message) => ({ message })));
    // Life data may be refused for what only the question's own fields can settle.
    accept.disabled = Boolean(reply.problems) || (!isLifeData && reply.isRefused);
    if (reply.problems) return;
    const focused = document.activeElement.name;
    settings.replaceChildren(...setting(say("Sheet"), "sheet", reply.sheets, reply.sheet), ...setting(say("Encoding"), "encoding", reply.encodings, reply.encoding));
    body.replaceChildren(...reply.columns.map((each) => row(each, reply)));
    showOutcome(reply.outcome);
    body.querySelector(".refused")?.scrollIntoView({ block: "nearest" });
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
