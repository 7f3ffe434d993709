// Forms made from the records of keys. A field is {node, read}; `read` gives the value as entered, or null.

import { element } from "./dom.js";
import { say } from "./say.js";

const WORDS = {
  hot: say("As while running"), cold: say("Never fails"), always: say("Always"), while_up: say("While the system is up"),
  kijima1: say("Kijima I"), kijima2: say("Kijima II"), hazard: say("The hazard"), probability: say("The probability"),
  lognormal: say("Lognormal"), normal: say("Normal"), gamma: say("Gamma"), uniform: say("Uniform"), beta: say("Beta"), histogram: say("Histogram"),
};
const FULLER = { distribution: say("Give a law"), mapping: say("Give more details"), list: say("Give a list"), table: say("Give a table") };

export const records = {};
export const button = (words, onclick, more = {}) => element("button", { type: "button", onclick, ...more }, words);
export const row = (label, control, title = "") =>
  element(control.matches("input, select") ? "label" : "div", { className: "row", title }, element("span", {}, label), control);
const worded = (words) => words.map((word) => [word, WORDS[word] ?? word]);
const box = (...children) => element("div", { className: "nest" }, ...children);
const isMapping = (value) => value?.constructor === Object;
const orNothing = (pairs) => (pairs.length ? Object.fromEntries(pairs) : null);

export function choice(name, pairs, value) {
  return Object.assign(element("select", { name }, ...pairs.map(([key, words]) => new Option(words, key))), { value });
}

export function text(name, value, example) {
  const placeholder = example ? say("such as {example}", { example }) : "";
  const node = element("input", { type: "text", name, value: value ?? "", placeholder, autocomplete: "off" });
  // An input drops line breaks, so a value that was not touched is given back as it was.
  const shown = node.value;
  return { node, read: () => (node.value === shown ? value : node.value.trim()) || null };
}

export function field(key, value) {
  const { kind, inner, words } = key;
  if (value === "") value = null;
  if (kind === "names" && typeof value === "string" && value.includes("\n")) value = value.split("\n").filter((line) => line.trim());
  if (kind === "either") return either(key, value);
  const form = kind === "diagram" && isMapping(value) && Object.keys(value).find((name) => name in records.kinds);
  if (form) return mapping(records.kinds[form], value);
  if (key.may_be_several || kind === "list" || (kind === "names" && Array.isArray(value))) {
    const item = key.may_be_several ? { ...key, may_be_several: false } : (inner[0] ?? { kind: "text", name: key.name });
    const isLone = !Array.isArray(value) && (key.may_be_several || key.may_be_lone);
    const { node, read } = repeated([value ?? []].flat(), (each) => field(item, each));
    return { node, read: (all = read()) => (all.length > (isLone ? 1 : 0) ? all : (all[0] ?? null)) };
  }
  if (kind === "row") {
    const cells = inner.map((each, place) => field(each, value?.[place]));
    const node = box(...cells.map((cell, place) => row(inner[place].label, cell.node)));
    return { node, read: (all = cells.map((cell) => cell.read() ?? "")) => (all.some(Boolean) ? all : null) };
  }
  if (kind === "table" && typeof value !== "string") {
    const { node, read } = repeated(Object.entries(value ?? {}), ([name, each] = []) => {
      const [head, body] = [text("entry", name), field(inner[0], each)];
      return { node: box(row(say("Name"), head.node), body.node), read: () => head.read() && [head.read(), body.read() ?? ""] };
    });
    return { node, read: () => orNothing(read()) };
  }
  if (kind === "mapping" && typeof value !== "string") return mapping(inner, value ?? {});
  if (kind === "distribution") return distribution(key, value);
  if (value && typeof value !== "string") return { node: element("i", {}, say("As in the text")), read: () => value };
  if (kind !== "choice" && kind !== "flag") return text(key.name, value, key.example);
  const pairs = kind === "flag" ? [["true", say("Yes")], ["false", say("No")]] : worded(words);
  if (value && !pairs.some(([word]) => word === value)) pairs.push([value, value]);
  const node = choice(key.name, [["", ""], ...pairs], value ?? "");
  return { node, read: () => node.value || null };
}

// A key that is one value or something fuller, such as a time or its law. Each way keeps what was entered.
function either({ name, example, inner }, value) {
  const kinds = Array.isArray(value) ? ["list"] : isMapping(value) ? ["mapping", "table", "distribution"] : [];
  let way = Math.max(0, inner.findIndex((each) => kinds.includes(each.kind)));
  const made = { [way]: field({ ...inner[way], name, example }, value) };
  const node = element("div", { className: "either" });
  const draw = (next = (way + 1) % inner.length) => {
    const words = FULLER[inner[next].kind] ?? say("Give one value");
    node.replaceChildren(made[way].node, button("⇄", () => turn(next), { className: "quiet turn", title: words, ariaLabel: words }));
  };
  function turn(next) {
    const [old, { kind, inner: keys }] = [made[way].read(), inner[next]];
    const holder = kind === "mapping" && keys.find((key) => ["value", "when"].includes(key.name))?.name;
    const carried = typeof old !== "string" ? (old?.value ?? old?.when) : holder ? { [holder]: old } : inner[way].kind === "diagram" ? [old] : null;
    made[(way = next)] ??= field({ ...inner[way], name, example }, carried);
    draw();
  }
  draw();
  return { node, read: () => made[way].read() };
}

// Keys that the form does not show keep their values.
export function mapping(keys, value) {
  const fields = keys.map((key) => [key, field(key, value[key.name])]);
  const entered = () => Object.fromEntries(fields.map(([key, each]) => [key.name, each.read()]));
  const node = box(...fields.map(([key, each]) => row(key.label, each.node, key.help)));
  return { node, read: () => orNothing(Object.entries({ ...value, ...entered() }).filter(([, each]) => each !== null)) };
}

function repeated(values, make) {
  const [items, node] = [new Set(), box(button(say("Add"), () => add(undefined), { className: "add" }))];
  function add(value) {
    const item = make(value);
    const drop = button("✕", () => items.delete(item) && line.remove(), { className: "quiet", ariaLabel: say("Remove") });
    const line = element("div", { className: "entry" }, item.node, drop);
    items.add(item);
    node.lastChild.before(line);
  }
  values.forEach(add);
  return { node, read: () => [...items].map((item) => item.read()).filter((each) => each !== null) };
}

function distribution({ words }, value) {
  const laws = Object.entries(records.laws);
  const written = value?.law ?? value ?? "";
  const start = laws.find(([, { aliases }]) => aliases.includes(written))?.[0] ?? written;
  const law = choice("law", [["", ""], ...worded(words), ...laws.map(([name, { title }]) => [name, title])], start);
  if (law.value !== start) return field({ kind: "text", name: "law" }, value);
  const node = box();
  let keys;
  (law.onchange = () => {
    keys = records.laws[law.value] && mapping(records.laws[law.value].keys, law.value === start ? value : { law: law.value });
    node.replaceChildren(law, keys?.node ?? "");
  })();
  return { node, read: () => keys?.read() ?? (law.value || null) };
}

const PAIRS = [["rate", "mttf"], ["repair_rate", "mttr"], ["reliability", "unreliability"], ["availability", "unavailability"]];

// The same figure under a rival key, such as a rate for an MTTF, or null if there is none.
export function converted(value, from, to) {
  const pair = PAIRS.findIndex((keys) => keys.includes(from) && keys.includes(to));
  if (pair < 0 || !value) return null;
  // Inside brackets, spaces between thousands could not be read.
  value = value.replace(/(?<=\d)\s(?=\d{3}(?!\d))/g, "");
  const [, digits, unit] = value.match(/^([\d.]+(?:e[-+]?\d+)?)\s*(%|\/?\s*\p{L}+|)$/iu) ?? [];
  const brief = (number) => String(Number(number.toPrecision(10)));
  if (pair > 1) return digits && digits >= 1e-5 ? brief((unit ? 100 : 1) - digits) + unit : `1 - (${value})`;
  const hours = { fit: 1e9, fpmh: 1e6 }[unit?.toLowerCase()];
  if (hours) return `${brief(hours / digits)} h`;
  if (!Number(digits) || (unit && from.endsWith("rate") !== unit.startsWith("/"))) return `1 / (${value})`;
  return brief(1 / digits) + (unit && (unit[0] === "/" ? ` ${unit.slice(1).trim()}` : `/${unit}`));
}
