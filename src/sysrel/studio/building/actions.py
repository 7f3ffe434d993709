"""The page's actions by name, and the edits of data that reach several blocks."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from sysrel.errors import Error, ModelError
from sysrel.formats.model_file.reader import PLACEHOLDER
from sysrel.messages import say
from sysrel.model.block_keys import RIVALS
from sysrel.studio.building.builder import Builder
from sysrel.studio.building.values import get, put
from sysrel.studio.wording import spelt

_LIFE_KEYS = {key for keys in RIVALS["life"] for key in keys}
_OWN_KEYS = ("label", "attributes")


class Actions(Builder):
    def run(self, action: str, details: Mapping[str, Any]) -> Any:
        actions: dict[str, Callable[..., Any]] = {
            "set": self.set_block,
            "rows": self.set_rows,
            "settings": self.set_settings,
            "common_cause": self.add_common_cause,
            "series": partial(self.add, in_series=True),
            "parallel": self.twin,
            "remove": self.remove,
            "member": self.add_member,
            "take_out": self.take_out,
            "group": self.group,
            "shape": self.shape,
            "move": self.move,
            "link": self.link,
            "fork": self.fork,
        }
        if action not in actions:
            raise ModelError(say("there is no such request"))
        return actions[action](**details)

    def part(self, target: Any) -> dict[str, Any]:
        if isinstance(target, str) and target in self._model.blocks:
            holders = [self.outline(each) for each in self.holders(target)]
            groups = (each.members for each in self._model.common_cause if target in each.members)
            mates = [name for members in groups for name in members if name != target]
            try:
                return {"block": self.describe(target) | {"mates": mates}, "holders": holders}
            except Error as error:
                return {"refusal": str(error), "holders": holders}
        place = self.place_of(target)
        group = self.outline(place)
        around = [self._parent(place)] if place.path else self.holders(group["name"])
        return {"group": group, "holders": [self.outline(each) for each in around]}

    def set_block(
        self,
        name: str,
        changes: Mapping[str, Any],
        every: bool = False,
        rename: str | None = None,
        also: tuple[str, ...] = (),
        whole: bool = False,
    ) -> str:
        """The blocks in `also` take the same data, but keep their descriptions."""
        shared = {key: each for key, each in changes.items() if key not in _OWN_KEYS}
        for each, keys in ((name, changes), *((other, shared) for other in also)):
            has_life = any(keys.get(key) is not None for key in _LIFE_KEYS)
            block = self._model.blocks.get(each)
            is_real = has_life and block is not None and block.source == PLACEHOLDER
            given = {"source": None, **keys} if is_real else keys
            self.set_data(each, given, every=every and each == name, whole=whole)
        if rename is None or rename.strip() == name:
            return name
        self.rename(name, rename.strip())
        return rename.strip()

    def set_rows(self, rows: list[dict[str, Any]]) -> None:
        """A name that is new is defined, and stands in no diagram yet."""
        for row in rows:
            if row["name"] in self._declared:
                self.set_block(**row)
            else:
                keys = {key: each for key, each in row["changes"].items() if each is not None}
                self._require_own_blocks()
                self.text = put(self.text, ("blocks", spelt(row["name"])), keys)
                self._declared.add(row["name"])

    def set_settings(self, changes: Mapping[str, Any]) -> None:
        # A parameter or the unit of time rightly reaches every block.
        self._touched.update(self._model.blocks)
        for key, value in changes.items():
            self.text = put(self.text, (key,), value)

    def add_common_cause(self, names: list[str], beta: str) -> str:
        group = {"members": [spelt(name) for name in names], "beta": beta}
        place = len(get(self.text, ("common_cause",)) or ())
        self.text = put(self.text, ("common_cause", place), group)
        return names[0]

    def fork(self, tree: str, sequence: str, barrier: str) -> None:
        """Split a sequence by whether a barrier works. A barrier that is new becomes a block."""
        if not (barrier := barrier.strip()):
            raise ModelError(say("the name '{name}' is empty; choose another", name=barrier))
        if barrier not in self._declared:
            self._define(barrier, None)
        path, made = ("event_trees", tree, "sequences"), {}
        sequences = get(self.text, path)
        new = next(f"S{n}" for n in range(1, len(sequences) + 2) if f"S{n}" not in sequences)
        for name, keys in sequences.items():
            made[name] = keys
            if name != sequence:
                continue
            if "paths" in keys:
                raise ModelError(
                    say("several paths lead to this sequence; change them in its form")
                )
            old = keys.get("path", [])
            made[name] = keys | {"path": _onward(old, spelt(barrier))}
            made[new] = {"path": _onward(old, f"~{spelt(barrier)}")}
        self.text = put(self.text, path, made)


def _onward(path: Any, step: str) -> Any:
    if isinstance(path, str) and not any(sign in path.lower() for sign in ("|", "+", " or ", "∨")):
        return f"{path} & {step}"
    return [*(path if isinstance(path, list) else [path]), step]
