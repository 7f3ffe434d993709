// The form of a block or an event.

import { element } from "./dom.js";
import { choice, converted, field, mapping, records, row, text } from "./form.js";
import { besides, memberOf, removing } from "./group-form.js";
import { act, actions, differences, fold, jump, page, remark, same, show } from "./inspector.js";
import { say } from "./say.js";

// One of several keys that say the same thing. Switching carries the figure over.
function rivals(name, label, keys, data) {
  const held = { ...data };
  let current = keys.find((key) => key.name in data)?.name ?? "";
  let input, isCarried;
  const picker = choice(name, [["", say("None")], ...keys.map((key) => [key.name, key.label])], current);
  const [entered, node] = [element("div"), element("div", { className: "nest" }, row(label, picker))];
  const draw = (key = keys.find((each) => each.name === current)) => {
    input = key && field(key, held[current]);
    entered.replaceChildren(key ? row(key.label, input.node, key.help) : "");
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
  node.append(entered);
  const read = () => ({ ...Object.fromEntries(keys.map((key) => [key.name, null])), ...(input && { [current]: input.read() ?? "" }) });
  return { node, read, isCarried: () => isCarried && input.read() === held[current] };
}

function building(name, holders) {
  const gates = holders.filter((each) => each.isFault);
  if (!gates.length) return actions(...(holders.length ? besides(name) : []), removing(name));
  return actions(
    gates.length === 1 && act("add-beside", say("Add an event"), "member", { target: gates[0].place, what: "block" }),
    act("develop", say("Put it under a new gate"), "develop", { name }), removing(name));
}

export function openBlock({ target: name, block, holders, refusal }) {
  if (!block) return show(name, [remark(refusal), memberOf(holders)]);
  const { data, alike, mates, causes, range } = block;
  const keys = Object.values(records.groups).flat();
  const take = (names) => names.map((each) => keys.splice(keys.findIndex((key) => key.name === each), 1)[0]);
  const lone = (group) => take(records.rivals[group].filter((each) => each.length === 1).flat());
  const [title, label] = [text("name", name), mapping(take(["label"]), { label: data.label })];
  const [life, repair] = [rivals("kind", say("Fails by"), lone("life"), data), rivals("repaired", say("Repaired by"), lone("repair"), data)];
  const isMadeUp = data.source === "placeholder";
  const isShown = (each) => (each in data && !(isMadeUp && each === "source")) || each === "proof_test";
  const given = mapping(take(keys.map((key) => key.name).filter(isShown)), data);
  const rest = mapping(keys, isMadeUp ? { source: data.source } : {});
  const every = element("input", { type: "checkbox", name: "every", checked: Boolean(mates.length || range), disabled: Boolean(range) });
  const count = Math.max(alike, mates.length + 1);
  const reach = () => ({ every: every.checked, also: every.checked ? mates : [] });
  const others = (members) => members.filter((each) => each !== name).slice(0, 4).join(", ") + (members.length > 5 ? "…" : "");
  show(name, [
    building(name, holders), memberOf(holders),
    isMadeUp && element("p", { className: "warning" }, say("These data are made up. Enter the real ones."), " ",
      act("confirm", say("They are right"), "set", () => ({ name: page.selected(), changes: { source: null }, ...reach() }), { className: "quiet" })),
    "<<" in data && remark(say("This block also copies data from another block in the text. The form shows only its own data.")),
    row(say("Name"), title.node), label.node, life.node, repair.node, given.node,
    (count > 1 || range) && element("label", {}, every, say("Change all {count} that are alike", { count })),
    causes.map(({ position, members }) => jump(say("Common cause with {names}", { names: others(members) }), { entry: ["common_cause", position] })),
    range && [remark(say("A parameter in Settings counts the blocks {range}, so they change only together.", { range })),
      act("fix-ranges", say("Fix their number"), "fix_ranges", { name })],
    fold(say("More data"), rest.node),
  ], () => {
    const entered = { ...data, ...Object.fromEntries(keys.map((key) => [key.name, null])) };
    for (const key of Object.keys(data).filter(isShown)) entered[key] = null;
    const shown = Object.entries(given.read() ?? {}).filter(([key]) => isShown(key));
    const changes = differences(data, { ...entered, ...Object.fromEntries(shown), ...rest.read(), label: label.read()?.label, ...life.read(), ...repair.read() });
    if (life.isCarried() && data.source && !("source" in changes)) changes.source = data.source;
    return ["set", { name, changes, whole: true, rename: title.read() ?? "", ...reach() }];
  });
}
