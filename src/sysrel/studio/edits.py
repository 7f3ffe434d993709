"""The edits that clicks make. Each splices the text, so comments and layout survive."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from yaml import MappingNode, Node, ScalarNode, SequenceNode

from sysrel.errors import ModelError, UnsupportedError
from sysrel.formats.model_file.reader import PLACEHOLDER
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys import RIVALS
from sysrel.model.structure import Diagram, walk
from sysrel.studio.building.revision import Revision, copy_entry
from sysrel.studio.building.values import get, plain, put
from sysrel.studio.mentions import (
    Mention,
    mentions,
    names_in,
    renamed_chain,
    renamed_list,
    stops_of,
)
from sysrel.studio.splicing import Source, entries, is_flow
from sysrel.studio.survival import working
from sysrel.studio.wording import Expression, listed, spelt

LIFE_KEYS = {key for keys in RIVALS["life"] for key in keys}


class Editor(Revision):
    """The edits of single blocks and diagrams."""

    def describe(self, name: str) -> dict[str, Any]:
        """A block's keys as they are written, and the blocks that share them."""
        blocks, position, sharing = self._entry(Source(self.text), name)
        key, data = blocks.value[position]
        return {"data": plain(data) or {}, "alike": len(sharing), "line": key.start_mark.line + 1}

    def set_data(
        self, name: str, changes: Mapping[str, Any], *, every: bool, whole: bool = False
    ) -> None:
        """Set keys, or with None remove them, for one block or for `every` one that shares them.

        A mapping is merged into the one that is there, unless it is given `whole`. A block
        that is given a life is no longer marked as made up.
        """
        block = self._model.blocks.get(name)
        has_life = any(changes.get(key) is not None for key in LIFE_KEYS)
        if has_life and block is not None and block.source == PLACEHOLDER:
            changes = {"source": None, **changes}
        if changes and not every:
            self._require_single(name)
            self._split_out(name)
        blocks, position, sharing = self._entry(Source(self.text), name)
        self._touched.update(sharing)
        path = "blocks", blocks.value[position][0].value
        keys = get(self.text, path) or {}
        for key, value in changes.items():
            is_merged = not whole and isinstance(value, dict) and isinstance(keys.get(key), dict)
            keys[key] = keys[key] | value if is_merged else value
        self.text = put(self.text, path, _given(keys))

    def rename(self, name: str, new: str) -> None:
        self._require_free(new, self._declared)
        self._require_single(name)
        source = Source(self.text)
        found = mentions(source, name, self._declared)
        if name in self._model.diagrams:
            for key, _ in entries(source.root)["diagrams"].value:
                if key.value in (name, spelt(name)):
                    source.replace(key, source.spell(spelt(new) if "`" in new else new, True))
        else:
            blocks, position, _ = self._entry(source, name)
            found.append(Mention(blocks.value[position][0], "members", (blocks,)))
        for mention in found:
            source.change(mention.node, mention.in_flow, self._renaming(mention, name, new))
        self.text = source.result()
        self._touched.add(name)
        self._declared.add(new)

    def add(self, name: str, *, in_series: bool) -> str:
        """Add a block beside a block or a diagram, wherever that stands, and return its name."""
        block = self._model.blocks.get(name)
        is_twin = block is not None and block.where is not None and not in_series
        if is_twin:
            new = self._twin_of(name)
        else:
            self._define(new := self._free_name("block"))
        source = Source(self.text)
        places = [each for each in mentions(source, name, self._declared) if each.kind != "members"]
        if not places:
            raise UnsupportedError(
                say("no diagram names '{name}'; select a block inside it", name=name)
            )
        pair = self._free_name("chain" if in_series else "pair")
        for mention in places:
            sign = "&" if in_series == (mention.kind != "fault") else "|"
            how: Callable[[str], str] = partial(self._joined, name, sign, new)
            if _needs_name(mention):
                how = self._renaming(mention, name, pair)
            source.change(mention.node, mention.in_flow, how)
        self.text = source.result()
        if any(map(_needs_name, places)):
            # A list of names cannot hold an expression, so the two blocks become a named diagram.
            self._add_diagram(pair, f"{spelt(name)} {'&' if in_series else '|'} {spelt(new)}")
        return new

    def _twin_of(self, name: str) -> str:
        """A copy of the block, which shares its common causes, triggers and environments."""
        # Factors that stop short of the new size would leave no shock that fails every member.
        if any(name in each.members and each.beta is None for each in self._model.common_cause):
            raise UnsupportedError(
                say(
                    "the common cause of '{name}' needs one more factor for a twin; give it a "
                    "beta factor first, or make the edit in the text",
                    name=name,
                )
            )
        self._define(new := self._free_name(name.rstrip("0123456789")), name)
        source = Source(self.text)
        for mention in mentions(source, name, self._declared):
            if mention.kind == "members":
                source.change(mention.node, mention.in_flow, lambda old: f"{old}, {spelt(new)}")
        self.text = source.result()
        return new

    def remove(self, name: str) -> None:
        """Take a part out of every diagram, and with it the diagrams that hold nothing else.

        A diagram takes along the parts that no other holds.
        """
        source, held = Source(self.text), []
        if (diagram := self._model.diagrams.get(name)) is not None:
            inside = walk(diagram.body, into=lambda each: not isinstance(each, Diagram))
            held = [each.name for each in inside if isinstance(each, Block | Diagram)]
            diagrams = get(self.text, ("diagrams",)) or {}
            kept = {key: each for key, each in diagrams.items() if key not in (name, spelt(name))}
            if kept == diagrams:
                raise ModelError(say("a system needs at least one block; add another first"))
            self.text = put(self.text, ("diagrams",), kept or None)
        else:
            blocks, position, sharing = self._entry(source, name)
            if others := [each for each in sharing if each != name]:
                source.change(blocks.value[position][0], is_flow(blocks), lambda _: listed(others))
            else:
                source.drop(blocks, position)
            self.text = source.result()
        self._touched.add(name)
        gone = [name]
        for each in gone:
            while found := mentions(source := Source(self.text), each, self._declared):
                gone += self._unmention(source, found[0], each)
                if source.result() == self.text:
                    raise UnsupportedError(
                        say("'{name}' cannot be taken out by a click; edit the text", name=each)
                    )
                self.text = source.result()
        self._declared.difference_update(gone)
        for each in held:
            uses = mentions(Source(self.text), each, self._declared)
            if each in self._declared and all(use.kind == "members" for use in uses):
                self.remove(each)

    def _unmention(self, source: Source, mention: Mention, name: str) -> list[str]:
        """Take the name out of one place, and return the diagrams that go with it."""
        if mention.kind == "chain":
            self._unlink(source, mention, name)
            return []

        def without(text: str) -> str:
            if mention.kind in ("logic", "fault"):
                return str(Expression(text, name, self._declared).remove())
            return renamed_list(text, name, None, self._declared)

        holders = mention.holders
        if mention.is_branch:
            raise UnsupportedError(
                say("an event tree forks at '{name}'; remove those branches first", name=name)
            )
        is_member = mention.kind == "members" and holders[1] is entries(source.root).get(
            "common_cause"
        )
        if is_member and self._group_size(holders[2]) <= 2:
            _drop_within(source, holders[:2], holders[2])
        elif without(mention.node.value).strip():
            source.change(mention.node, mention.in_flow, without)
        elif mention.diagram is not None:
            _drop_within(source, holders[:2], (*holders, mention.node)[2])
            return [mention.diagram]
        elif (
            mention.kind in ("logic", "fault")
            and entries(holders[-1]).get("switch") is not mention.node
        ):
            raise ModelError(say("a system needs at least one block; add another first"))
        else:
            _drop_within(source, holders, mention.node)
        return []

    def _group_size(self, group: Node) -> int:
        members = entries(group)["members"]
        scalars = [members] if isinstance(members, ScalarNode) else members.value
        return sum(len(names_in(each.value, self._declared)) for each in scalars)

    def _unlink(self, source: Source, mention: Mention, name: str) -> None:
        """A redundant block takes its links with it; any other leaves a wire in its place."""
        stops, chains = stops_of(mention.node.value), mention.holders[-1]
        places = [n for n in range(0, len(stops), 2) if name in names_in(stops[n], self._declared)]
        if not places or "\n" in stops or not isinstance(chains, SequenceNode):
            return
        place, system = places[0], self._model.system
        if rest := renamed_list(stops[place], name, None, self._declared).strip():
            pieces = ["".join(stops).replace(stops[place].strip(), rest)]
        elif system is not None and system in working([system], {name}):
            sides = stops[: max(0, place - 1)], stops[place + 2 :]
            pieces = ["".join(side).strip() for side in sides if len(side) > 1]
        elif 0 < place < len(stops) - 1:
            pieces = ["".join(stops[:place] + stops[place + 2 :])]
        else:
            return
        position = chains.value.index(mention.node)
        if not pieces:
            source.drop(chains, position)
            return
        source.replace(mention.node, source.spell(pieces[0], mention.in_flow))
        for piece in pieces[1:]:
            source.add(chains, source.spell(piece, mention.in_flow), position)

    def _joined(self, name: str, sign: str, new: str, text: str) -> str:
        return str(Expression(text, name, self._declared).join(sign, new))

    def _renaming(self, mention: Mention, old: str, new: str) -> Callable[[str], str]:
        if mention.kind in ("logic", "fault"):
            return lambda text: str(Expression(text, old, self._declared).rename(new))
        rename = renamed_chain if mention.kind == "chain" else renamed_list
        return lambda text: rename(text, old, new, self._declared)

    def _split_out(self, name: str) -> None:
        source = Source(self.text)
        blocks, position, sharing = self._entry(source, name)
        if others := [each for each in sharing if each != name]:
            source.change(blocks.value[position][0], is_flow(blocks), lambda _: listed(others))
            copy_entry(source, blocks, position, name)
            self.text = source.result()

    def _add_diagram(self, name: str, logic: str) -> None:
        self.text = put(self.text, ("diagrams", name), logic)


def _needs_name(mention: Mention) -> bool:
    """Whether only a name can stand there: in a list, or as one column of an event tree."""
    return mention.kind not in ("logic", "fault") or mention.is_branch


def _drop_within(source: Source, holders: tuple[Node, ...], node: Node) -> None:
    """Drop a node from its holder, or the holder itself if that holds nothing else."""
    for holder in reversed(holders):
        if len(holder.value) > 1:
            held = holder.value if isinstance(holder, MappingNode) else zip(holder.value)
            source.drop(holder, next(place for place, nodes in enumerate(held) if node in nodes))
            return
        node = holder


def _given(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _given(each) for key, each in value.items() if each is not None}
    return value
