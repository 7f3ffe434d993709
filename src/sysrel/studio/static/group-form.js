// The forms of a group, a gate, a network, and several things selected at once.

import { element } from "./dom.js";
import { button, choice, mapping, records, row, text } from "./form.js";
import { act, actions, fold, heading, page, remark, show } from "./inspector.js";
import { say, sayCount } from "./say.js";

const MOST_LISTED = 300;
const IN_DIAGRAMS = { series: say("Series"), parallel: say("Parallel"), atleast: say("K out of n"), standby: say("Standby"), load_sharing: say("Load sharing") };
const IN_TREES = {
  parallel: say("OR"), series: say("AND"), atleast: say("K out of n"), xor: say("XOR"), not: say("NOT"),
  pand: say("Priority AND"), por: say("Priority OR"), standby: say("Standby"),
};
const OTHERS = { network: say("Network"), spare_gate: say("Spare gate"), pand_exclusive: say("Priority AND, strictly in order"), por_exclusive: say("Priority OR, strictly in order") };
const kindsOf = (isFault) => (isFault ? IN_TREES : IN_DIAGRAMS);
const titleOf = (kind, isFault) => kindsOf(isFault)[kind] ?? { ...IN_TREES, ...OTHERS }[kind] ?? kind;
const dropping = (words, action, details) => act("", "✕", action, details, { className: "quiet", ariaLabel: words, title: words });
const holderWords = (kind, name) => (name ? say("↑ {kind} in {name}", { kind, name }) : say("↑ {kind} in the system", { kind }));
const line = (...children) => element("div", { className: "entry" }, ...children);

export const removing = (name) => act("remove", say("Remove"), "remove", { name }, { className: "danger", title: "Delete" });
export const besides = (name) => [act("add-series", say("Add in series"), "series", { name }), act("add-parallel", say("Add in parallel"), "parallel", { name })];
export const memberOf = (holders) =>
  holders.slice(0, 8).map(({ name, within, kind, isFault, place }) =>
    button(holderWords(titleOf(kind, isFault), within), () => page.select(name || place), { className: "holder quiet" }));

function shapeOf({ kind, k, options, isFault }, mayBeNetwork) {
  const kinds = kind === "network" ? {} : { ...kindsOf(isFault), ...(mayBeNetwork && { network: OTHERS.network }) };
  const picker = choice("kind", Object.entries({ ...kinds, [kind]: titleOf(kind, isFault) }), kind);
  const [further, needed] = [element("div", { className: "nest" }), text("k", k, "2")];
  let more;
  (picker.onchange = () => {
    const keys = records.kinds[picker.value] ?? [];
    more = mapping(picker.value !== "network" ? keys.slice(1) : kind === "network" ? keys : [], picker.value === kind ? options : {});
    const count = picker.value === "atleast" ? row(isFault ? say("Must occur") : say("Must work"), needed.node) : "";
    further.replaceChildren(count, more.node);
  })();
  return {
    node: element("div", { className: "nest" }, row(say("Kind"), picker), further),
    read: () => ({ kind: picker.value, k: picker.value === "atleast" ? (needed.read() ?? "0") : "", options: more.read() ?? {} }),
  };
}

function membersOf({ members, isFault, place }, target) {
  const existing = text("existing");
  existing.node.setAttribute("list", "names");
  existing.node.placeholder = existing.node.ariaLabel = say("An existing one, by name");
  const lines = members.slice(0, MOST_LISTED).map((member, position) => line(
    button(member.kind ? `${titleOf(member.kind, isFault)} (${member.size})` : String(member.range ?? member),
      () => page.select(member.kind ? { ...place, path: [...place.path, position] } : (member.first ?? member)), { className: "quiet" }),
    dropping(say("Take out of this group"), "take_out", { target, position })));
  return [
    heading(isFault ? say("Inputs of the gate") : say("Members")), element("div", { className: "list" }, ...lines),
    members.length > MOST_LISTED && remark(say("And {count} more.", { count: members.length - MOST_LISTED })),
    line(existing.node, act("add-existing", say("Add it"), "member", () => ({ target, what: "existing", name: existing.read() }))),
  ];
}

function wiringOf({ links, nodes }, target) {
  const titles = { in: say("Input"), out: say("Output") };
  const worded = (node) => (Object.hasOwn(titles, node) ? titles[node] : node.replace(/^`|`$/g, ""));
  const ends = [...nodes.map((node) => [node, worded(node)]), ["", say("A new junction")]];
  const [start, end] = [choice("start", ends, nodes[0]), choice("end", ends, nodes[1])];
  const way = choice("way", [["", say("One way")], ["both", say("Both ways")]], "");
  const over = choice("over", [["block", say("A new block")], ["", say("A wire that never fails")]], "block");
  const lines = links.slice(0, MOST_LISTED).map(({ ends, sign, over, chain, position }) => line(
    element("span", {}, ends.map(worded).join(` ${sign} `), over && ` (${over})`),
    dropping(say("Remove this link"), "unlink", { target, chain, position })));
  return [
    heading(say("A new link")), row(say("From"), start), row(say("To"), end), row(say("Direction"), way), row(say("Through"), over),
    act("connect", say("Add the link"), "connect", () => ({ target, start: start.value, end: end.value, is_two_way: Boolean(way.value), has_block: Boolean(over.value) })),
    heading(say("Links")), element("div", { className: "list" }, ...lines),
    links.length > MOST_LISTED && remark(say("And {count} more.", { count: links.length - MOST_LISTED })),
  ];
}

export function openGroup({ target, group, holders }) {
  const { name, kind, isFault, place } = group;
  const isNetwork = kind === "network";
  const [title, label] = [text("name", name), text("label", group.label)];
  const shape = shapeOf(group, !isFault && ["series", "parallel"].includes(kind));
  if (!name) title.node.placeholder = isFault ? say("Name this gate") : say("Name this subsystem");
  show(name || titleOf(kind, isFault), [
    actions(
      !isNetwork && act("add-member", isFault ? say("Add an event") : say("Add a member"), "member", { target, what: "block" }),
      !isNetwork && act("add-gate", isFault ? say("Add a gate") : say("Add a subsystem"), "member", { target, what: "gate" }),
      ...(name && !isFault && holders.length ? besides(name) : []),
      name && button(say("Open…"), () => page.open(page.selected()), { id: "enter" }), name && holders.length && removing(name)),
    memberOf(holders), row(say("Name"), title.node), !place.path.length && row(say("Label"), label.node),
    isNetwork ? [...wiringOf(group, target), fold(say("More data"), shape.node)] : [shape.node, ...membersOf(group, target)],
  ], () => ["shape", { target, ...shape.read(), name: title.read() ?? "", label: label.read() ?? "" }]);
}

export function openSeveral(names, isFault) {
  const [shape, beta, [source, target]] = [shapeOf({ kind: "parallel", options: {}, isFault }), text("beta", "", "5%"), names];
  const cause = () => ({ names, beta: beta.read() ?? "" });
  show(sayCount("{count} selected", "{count} selected", names.length), [
    remark(names.join(", ")), shape.node,
    act("group", say("Group them"), "group", () => ({ names, ...shape.read() }), { className: "primary" }),
    heading(say("Common cause")), row(say("Beta factor"), beta.node),
    button(say("Set a common cause"), () => (beta.read() ? page.settle() : beta.node.focus()), { id: "common-cause" }),
    names.length === 2 && !isFault && [heading(say("Link")),
      act("wire", say("Link {source} to {target}", { source, target }), "link", { source, target, is_bridge: false }),
      act("bridge", say("Bridge their outputs with a block"), "link", { source, target, is_bridge: true })],
    act("remove", say("Remove them"), "remove_all", { names }, { className: "danger apart" }),
  ], () => ["common_cause", cause()], { hasApply: false });
}
