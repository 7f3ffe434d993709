// The table of blocks: it sorts, filters, takes edits in its cells, and takes rows pasted from a spreadsheet.

import { call, wording } from "../calls.js";
import { byId, element, toast } from "../dom.js";
import { say, sayCount } from "../say.js";
import { chooseColumns } from "./columns.js";
import { base64Of, compare, headings, saveAs } from "./tables.js";

const MOST_ROWS = 500;

export function mountBlocks(studio) {
  let shown = { columns: [], rows: [] };
  let edits = Promise.resolve();
  const order = {};
  const filter = element("input", { type: "text", id: "block-filter", placeholder: say("Filter"), ariaLabel: say("Filter"), oninput: fill });
  const count = element("span");
  const table = element("table", { className: "grid" });
  const body = element("tbody");
  const saver = (suffix, title) => element("button", { onclick: () => save(suffix) }, title);
  const hint = element("span", { className: "hint" }, say("Paste rows from Excel here, with their headings."));
  byId("blocks-table").append(element("div", { className: "table-tools" }, filter, count, hint, saver("xlsx", "Excel"), saver("csv", "CSV")), table);

  const titles = () => [say("Name"), ...shown.columns.map(([, title]) => title), say("In short")];
  const texts = ({ name, cells, summary }) => [name, ...shown.columns.map(([key]) => cells?.[key] ?? ""), summary];

  function chosenRows() {
    const wanted = filter.value.trim().toLowerCase();
    const rows = shown.rows.filter((row) => texts(row).some((text) => text.toLowerCase().includes(wanted)));
    // Times and rates sort by their size, whatever their units.
    const key = (row) => row.sizes[shown.columns[order.place - 1]?.[0]] ?? texts(row)[order.place];
    return order.sign ? rows.sort((first, second) => compare(key(first), key(second), order.sign)) : rows;
  }

  function line({ name, cells, summary }) {
    const inputs = shown.columns.map(([key, title]) => {
      const input = element("input", { type: "text", defaultValue: cells?.[key] ?? "", disabled: !cells, ariaLabel: `${name}: ${title}`, className: key === "label" ? "wide" : "" });
      input.onchange = () => (edits = edits.then(() => change(input, name, key)));
      return element("td", {}, input);
    });
    return element("tr", {}, element("th", { scope: "row" }, name), ...inputs, element("td", { className: "summary" }, summary));
  }

  function fill() {
    const rows = chosenRows();
    const active = body.contains(document.activeElement) ? document.activeElement : null;
    const typed = active && active.value !== active.defaultValue ? active.value : null;
    if (active) active.onchange = null;
    body.replaceChildren(...rows.slice(0, MOST_ROWS).map(line));
    const again = active && [...body.querySelectorAll("input")].find((each) => each.ariaLabel === active.ariaLabel);
    again?.focus();
    if (again && typed !== null && typed !== again.value) {
      again.value = typed;
      again.onblur = again.onchange;
    }
    count.textContent = sayCount("{shown} of {count} block", "{shown} of {count} blocks", shown.rows.length, { shown: body.rows.length });
  }

  async function refresh() {
    if (byId("blocks-table").hidden) return;
    const reply = await call("tables", { task: "blocks", text: studio.text() });
    if (!reply) return;
    table.inert = Boolean(reply.problems);
    if (reply.problems) return;
    shown = reply;
    table.tHead?.remove();
    table.prepend(headings(titles(), order, fill));
    if (!body.isConnected) table.append(body);
    fill();
  }

  async function apply(task) {
    const text = studio.text();
    const reply = await call("sheets", { ...task, text });
    if (reply?.problems) toast(wording(reply.problems));
    if (!reply || reply.problems || text !== studio.text()) return null;
    studio.setText(reply.text);
    return reply;
  }

  async function change(input, name, key) {
    const { value } = input;
    const old = input.defaultValue;
    input.defaultValue = value;
    if (!(await apply({ task: "cell", name, key, value }))) input.value = input.defaultValue = old;
  }

  async function paste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (byId("blocks-table").hidden || document.querySelector("dialog[open]") || !text.trim().includes("\t")) return;
    event.preventDefault();
    const remark = say("Blocks that the model has take the new data. New blocks join the system in series. A time with no unit is in hours.");
    const file = await chooseColumns({ name: "clipboard.tsv", data: await base64Of(new Blob([text])) }, { remark });
    const reply = file && (await apply({ task: "paste", file }));
    if (reply) toast(say("Blocks changed: {changed}. Blocks added: {added}.", reply));
  }

  async function save(suffix) {
    const reply = await call("sheets", { task: "table", suffix, rows: [titles(), ...chosenRows().map(texts)] });
    if (reply?.problems) toast(wording(reply.problems));
    else if (reply) saveAs(`${studio.stem()}-blocks.${suffix}`, reply.data);
  }

  studio.on("change", refresh);
  studio.on("tab", refresh);
  addEventListener("paste", paste);
}
