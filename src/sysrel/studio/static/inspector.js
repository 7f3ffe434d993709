// The panel of what is selected: a block, a group or gate, several of them, or the model's settings.

import { byId, element } from "./dom.js";
import { button, choice, converted, field, mapping, records, row, text } from "./form.js";
import { say, sayCount } from "./say.js";

const IN_DIAGRAMS = { series: say("Series"), parallel: say("Parallel"), atleast: say("K out of n"), standby: say("Standby"), load_sharing: say("Load sharing") };
const IN_TREES = { parallel: say("OR"), series: say("AND"), atleast: say("K out of n"), xor: say("XOR"), not: say("NOT"), pand: say("Priority AND") };
const kindsOf = (isFault) => (isFault ? IN_TREES : IN_DIAGRAMS);
const titleOf = (kind, isFault) => kindsOf(isFault)[kind] ?? { ...IN_TREES, network: say("Network") }[kind] ?? kind;
const actions = (...buttons) => element("div", { className: "actions" }, ...buttons);
const heading = (words) => element("h3", {}, words);
const fold = (words, ...children) => element("details", {}, element("summary", {}, words), ...children);
const same = (one, other) => JSON.stringify(one ?? null) === JSON.stringify(other ?? null);
const differences = (old, next) =>
  Object.fromEntries(Object.keys({ ...old, ...next }).filter((key) => !same(old[key] || null, next[key])).map((key) => [key, next[key] ?? null]));

let page, request, untouched;

export const connect = (given) => (page = given);
export const refuse = (message) => (byId("refusal").textContent = message);
// The edit that the form holds and has not applied, if any.
export const pending = () => (request && !same(request(), untouched) ? request() : null);

export const applied = () => (request = null);

export function close() {
  [byId("inspector").hidden, request] = [true, null];
}

function show(title, parts, asked = null) {
  [request, untouched] = [asked, asked?.()];
  byId("inspector").hidden = false;
  byId("selected").textContent = title;
  byId("apply").hidden = !asked;
  byId("fields").replaceChildren(...parts.flat().filter(Boolean));
  refuse("");
}

const act = (id, words, action, details) => button(words, () => page.edit(action, details), { id });
const besides = (name) => [act("add-series", say("Add in series"), "series", { name }), act("add-parallel", say("Add in parallel"), "parallel", { name })];
const memberOf = (holders) =>
  holders.slice(0, 8).map(({ name, within, kind, isFault, place }) =>
    button(say("↑ {kind} in {name}", { kind: titleOf(kind, isFault), name: within || say("the system") }), () => page.select(name || place), { className: "holder quiet" }));

// One of several keys that say the same thing. Switching carries the figure over.
function rivals(name, label, keys, data) {
  const held = { ...data };
  let current = keys.find((key) => key.name in data)?.name ?? "";
  let input, isCarried;
  const picker = choice(name, [["", say("None")], ...keys.map((key) => [key.name, key.label])], current);
  const node = element("div", { className: "nest" });
  const draw = (key = keys.find((each) => each.name === current)) => {
    input = key && field(key, held[current]);
    node.replaceChildren(row(label, picker), key ? row(key.label, input.node, key.help) : "");
  };
  picker.onchange = () => {
    held[current] = input?.read();
    const carried = converted(held[current], current, picker.value);
    const isBack = carried && converted(held[picker.value], picker.value, current) === held[current];
    if (carried && !isBack) held[picker.value] = carried;
    isCarried = carried && same(held[current], data[current]);
    current = picker.value;
    draw();
  };
  draw();
  const read = () => ({ ...Object.fromEntries(keys.map((key) => [key.name, null])), ...(input && { [current]: input.read() ?? "" }) });
  return { node, read, isCarried: () => isCarried && input.read() === held[current] };
}

export function openBlock(name, { block, holders, refusal }) {
  if (!block) return show(name, [element("p", {}, refusal), memberOf(holders)]);
  const { data, alike, mates } = block;
  const keys = Object.values(records.groups).flat();
  const take = (names) => names.map((each) => keys.splice(keys.findIndex((key) => key.name === each), 1)[0]);
  const lone = (group) => take(records.rivals[group].filter((each) => each.length === 1).flat());
  const [title, label] = [text("name", name), mapping(take(["label"]), { label: data.label })];
  const [life, repair] = [rivals("kind", say("Fails by"), lone("life"), data), rivals("repaired", say("Repaired by"), lone("repair"), data)];
  const given = mapping(take(keys.map((key) => key.name).filter((each) => each in data || each === "proof_test")), data);
  const rest = mapping(keys, {});
  const every = element("input", { type: "checkbox", name: "every", checked: mates.length > 0 });
  const count = Math.max(alike, mates.length + 1);
  const inTree = holders.some((each) => each.isFault);
  show(name, [
    actions(...(inTree ? [] : besides(name)), act("remove", say("Remove"), "remove", { name })),
    memberOf(holders),
    data.source === "placeholder" && element("p", { className: "warning" }, say("These data are made up. Enter the real ones.")),
    row(say("Name"), title.node), label.node, life.node, repair.node, given.node,
    fold(say("More data"), rest.node),
    count > 1 && element("label", {}, every, say("Change all {count} that are alike", { count })),
  ], () => {
    const changes = differences(data, { ...given.read(), ...rest.read(), label: label.read()?.label, ...life.read(), ...repair.read() });
    if (life.isCarried() && data.source && !("source" in changes)) changes.source = data.source;
    return ["set", { name, changes, whole: true, rename: title.read() ?? "", every: every.checked, also: every.checked ? mates : [] }];
  });
}

function shapeOf({ kind, k, options, isFault }) {
  const picker = choice("kind", Object.entries({ ...(kind === "network" ? {} : kindsOf(isFault)), [kind]: titleOf(kind, isFault) }), kind);
  const [node, needed] = [element("div", { className: "nest" }), text("k", k, "2")];
  let more;
  (picker.onchange = () => {
    more = mapping(records.kinds[picker.value]?.slice(picker.value === "network" ? 0 : 1) ?? [], picker.value === kind ? options : {});
    const count = picker.value === "atleast" ? row(isFault ? say("Must occur") : say("Must work"), needed.node) : "";
    node.replaceChildren(row(say("Kind"), picker), count, more.node);
  })();
  return { node, read: () => ({ kind: picker.value, k: picker.value === "atleast" ? (needed.read() ?? "0") : "", options: more.read() ?? {} }) };
}

export function openGroup({ group, holders }) {
  const { name, kind, isFault, place, members } = group;
  const target = name || place;
  const [title, label, shape, existing] = [text("name", name), text("label", group.label), shapeOf(group), text("existing")];
  existing.node.setAttribute("list", "names");
  const lines = members.map((member, position) => {
    const open = button(member.kind ? `${titleOf(member.kind, isFault)} (${member.size})` : String(member),
      () => page.select(member.kind ? { ...place, path: [...place.path, position] } : member), { className: "quiet" });
    return element("div", { className: "entry" }, open, button("✕", () => page.edit("take_out", { target, position }), { className: "quiet", ariaLabel: say("Take out of this group") }));
  });
  show(name || titleOf(kind, isFault), [
    actions(act("add-member", isFault ? say("Add an event") : say("Add a member"), "member", { target, what: "block" }),
      act("add-gate", isFault ? say("Add a gate") : say("Add a subsystem"), "member", { target, what: "gate" }),
      ...(name && !isFault && holders.length ? besides(name) : []), name && button(say("Open"), () => page.open(name), { id: "enter" })),
    memberOf(holders), row(say("Name"), title.node), !place.path.length && row(say("Label"), label.node), shape.node,
    heading(say("Members")), lines,
    row(say("Existing one"), existing.node), button(say("Add it"), () => page.edit("member", { target, what: "existing", name: existing.read() })),
  ], () => ["shape", { target, ...shape.read(), name: title.read() ?? "", label: label.read() ?? "" }]);
}

export function openSeveral(names, isFault) {
  const [shape, beta, [source, target]] = [shapeOf({ kind: "parallel", options: {}, isFault }), text("beta", "", "5%"), names];
  show(sayCount("{count} selected", "{count} selected", names.length), [
    element("p", {}, names.join(", ")), shape.node,
    button(say("Group them"), () => page.edit("group", { names, ...shape.read() }), { id: "group", className: "primary" }),
    heading(say("Common cause")), row(say("Beta factor"), beta.node),
    button(say("Set a common cause"), () => page.edit("common_cause", { names, beta: beta.read() ?? "" }), { id: "common-cause" }),
    names.length === 2 && !isFault ? [heading(say("Link")),
      act("wire", say("Link {source} to {target}", { source, target }), "link", { source, target, is_bridge: false }),
      act("bridge", say("Bridge their outputs with a block"), "link", { source, target, is_bridge: true })] : [],
  ]);
}

export function openSettings({ settings }) {
  const fields = records.sections.map((key) => [key, field(key, settings[key.name])]);
  const barrier = text("barrier");
  barrier.node.setAttribute("list", "names");
  const forks = Object.entries(settings.event_trees ?? {}).flatMap(([tree, { sequences }]) => Object.keys(sequences).map((sequence) =>
    button(say("Branch {sequence} of {tree}", { sequence, tree }), () => page.edit("fork", { tree, sequence, barrier: barrier.read() ?? "" }))));
  const read = () => Object.fromEntries(fields.map(([key, each]) => [key.name, each.read()]));
  const first = read();
  show(say("Model settings"), [
    forks.length ? [row(say("Next barrier"), barrier.node), ...forks.slice(0, 100)] : [],
    fields.map(([key, { node }]) => (node.matches(".nest") ? fold(key.label, node) : row(key.label, node, key.help))),
  ], () => ["settings", { changes: differences(first, read()) }]);
}
