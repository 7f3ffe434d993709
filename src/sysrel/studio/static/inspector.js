// The form for the selected block. It reports only the keys that were changed.

import { byId, element } from "./dom.js";

// For each way to fail: its title, and for each of its keys a label and a starting value.
const LIVES = {
  mttf: ["Mean time to failure", { mttf: ["MTTF", "10 y"] }],
  rate: ["Constant rate", { rate: ["Rate", "1e-5/h"] }],
  reliability: ["Fixed reliability", { reliability: ["Reliability", "0.99"] }],
  unreliability: ["Fixed unreliability", { unreliability: ["Unreliability", "0.01"] }],
  weibull: ["Weibull law", { shape: ["Shape", "2"], scale: ["Scale", "10 y"] }],
  lognormal: ["Lognormal law", { median: ["Median", "10 y"], sigma: ["Sigma", "0.5"] }],
  normal: ["Normal law", { mean: ["Mean", "10 y"], sd: ["Deviation", "2 y"] }],
  gamma: ["Gamma law", { shape: ["Shape", "2"], scale: ["Scale", "5 y"] }],
  dn: ["DN law", { mean: ["Mean", "10 y"], cv: ["Variation", "1"] }],
  dm: ["DM law", { median: ["Median", "10 y"], shape: ["Shape", "1"] }],
  none: ["No data yet", {}],
  written: ["As in the text", {}],
};
const PLAIN = ["mttf", "rate", "reliability", "unreliability"];
const OTHER_LIFE_KEYS = ["life", "markov", "open", "short", "open_rate", "short_rate"];

const fields = byId("fields");
let block = null;

export function close() {
  byId("inspector").hidden = true;
}

// `details` are those of a block whose data can be edited.
export function open({ name, kind }, details) {
  const isDiagram = kind === "frame" || kind === "folded";
  block = details && { name, ...details };
  byId("inspector").hidden = false;
  byId("selected").textContent = name;
  byId("enter").hidden = !isDiagram;
  byId("block-actions").hidden = !block;
  byId("add-series").hidden = byId("add-parallel").hidden = kind === "shock";
  refuse("");
  fields.replaceChildren(...(block ? rows() : []));
}

export function refuse(message) {
  byId("refusal").textContent = message;
}

export function edited() {
  const { data } = block;
  const value = (key) => fields.querySelector(`[name="${key}"]`)?.value.trim() || null;
  const changes = {};
  const change = (key, next, old = data[key]) => next !== (old ?? null) && (changes[key] = next);
  const kind = value("kind");
  const keys = Object.keys(LIVES[kind][1]);
  if (kind !== kindOf(data)) {
    for (const key of [...PLAIN, ...OTHER_LIFE_KEYS, "at"]) change(key, null);
  }
  if (PLAIN.includes(kind)) {
    change(kind, value(kind));
  } else if (keys.length) {
    const dropped = kind === kindOf(data) ? [] : Object.keys(data.life ?? {});
    changes.life = Object.fromEntries([
      ...dropped.map((key) => [key, null]),
      ["law", kind],
      ...keys.map((key) => [key, value(key)]),
    ]);
    if (Object.entries(changes.life).every(([key, next]) => next === data.life?.[key])) delete changes.life;
  }
  change("label", value("label"));
  change("mttr", value("mttr"));
  const interval = value("interval");
  if (interval !== (data.proof_test?.interval ?? null)) changes.proof_test = interval && { interval };
  const every = fields.querySelector('[name="every"]')?.checked ?? false;
  return { changes, every, rename: value("name") ?? "" };
}

function kindOf(data) {
  const law = data.life?.law;
  if (Object.hasOwn(LIVES, law) && Object.keys(LIVES[law][1]).every((key) => key in data.life)) return law;
  const isWritten = OTHER_LIFE_KEYS.some((key) => key in data);
  return PLAIN.find((key) => key in data) ?? (isWritten ? "written" : "none");
}

function row(label, name, value = "", placeholder = "") {
  const input = element("input", { type: "text", name, value, placeholder, autocomplete: "off" });
  return element("label", {}, label, input);
}

function rows() {
  const { name, data, alike } = block;
  const current = kindOf(data);
  const kinds = Object.entries(LIVES).filter(([key]) => key !== "written" || key === current);
  const choice = element("select", { name: "kind" }, ...kinds.map(([key, [title]]) => new Option(title, key)));
  choice.value = current;
  const lifeRows = () =>
    Object.entries(LIVES[choice.value][1]).map(([key, [label, start]]) => {
      const written = PLAIN.includes(key) ? data[key] : data.life?.[key];
      const made = row(key === choice.value && data.at ? `${label} at ${data.at}` : label, key, choice.value === current ? written : start, start);
      made.className = "life";
      made.lastChild.required = true;
      return made;
    });
  choice.onchange = () => {
    for (const old of fields.querySelectorAll(".life")) old.remove();
    choice.parentNode.after(...lifeRows());
  };
  const made = [
    row("Name", "name", name),
    row("Label", "label", data.label),
    element("label", {}, "Fails by", choice),
    ...lifeRows(),
    ...("repair" in data || "repair_rate" in data ? [] : [row("Repair time", "mttr", data.mttr, "none, or 8 h")]),
    row("Test interval", "interval", data.proof_test?.interval, "none, or 1 y"),
  ];
  if (alike > 1) {
    const box = element("input", { type: "checkbox", name: "every" });
    made.push(element("label", { className: "check" }, box, `Change all ${alike} that are alike`));
  }
  return made;
}
