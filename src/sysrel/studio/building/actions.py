"""The page's actions by name, and the edits of data that reach several blocks."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from sysrel.errors import Error, ModelError
from sysrel.formats.names import Speller
from sysrel.messages import say
from sysrel.studio.building.branches import Branches
from sysrel.studio.building.builder import Builder
from sysrel.studio.building.groups import names_of
from sysrel.studio.building.ranges import spread
from sysrel.studio.building.values import get, put
from sysrel.studio.wording import spelt


class Actions(Builder, Branches):
    def run(self, action: str, details: Mapping[str, Any]) -> Any:
        actions: dict[str, Callable[..., Any]] = {
            "set": self.set_block,
            "rows": self.set_rows,
            "settings": self.set_settings,
            "entry": self.set_entry,
            "common_cause": self.add_common_cause,
            "series": partial(self.add, in_series=True),
            "parallel": self.twin,
            "remove": self.remove,
            "remove_all": self.remove_all,
            "member": self.add_member,
            "develop": self.develop,
            "take_out": self.take_out,
            "group": self.group,
            "shape": self.shape,
            "move": self.move,
            "link": self.link,
            "connect": self.connect,
            "unlink": self.unlink,
            "tree": self.add_tree,
            "fork": self.fork,
            "prune": self.prune,
            "fix_ranges": self.fix_ranges,
        }
        if action not in actions:
            raise ModelError(say("there is no such request"))
        if action in ("series", "develop", "remove", "remove_all", "group", "move", "link"):
            named = [details.get(key) for key in ("name", "source", "target")]
            self._require_single(*named, *details.get("names", ()))
        return self._ranges.open_in(actions[action](**details))

    def part(self, target: Any) -> dict[str, Any]:
        found: dict[str, Any] = self._ranges.open_in(self._part(target))
        return found

    def _part(self, target: Any) -> dict[str, Any]:
        if isinstance(target, dict) and "entry" in target:
            if (value := get(self.text, target["entry"])) is None:
                raise ModelError(say("there is no such request"))
            return {"entry": target["entry"], "value": value}
        if isinstance(target, dict) and "leaves" in target:
            target = self.drawn_group(target["within"], target["leaves"], target["isNot"])
        if isinstance(target, str) and target in self._model.blocks:
            found = {"target": target, "holders": list(map(self.outline, self.holders(target)))}
            try:
                return found | {"block": self.describe(target) | self._ties(target)}
            except Error as error:
                return found | {"refusal": str(error)}
        place = self.place_of(target)
        group = self.outline(place)
        group |= self.wiring(place.group) if place.group.kind == "network" else {}
        around = [self._parent(place)] if place.path else self.holders(group["name"])
        holders = list(map(self.outline, around))
        return {"target": group["name"] or group["place"], "group": group, "holders": holders}

    def _ties(self, name: str) -> dict[str, Any]:
        """The block's common causes, the other members of those, and its open range."""
        causes = [
            {"position": position, "name": each.name, "members": list(each.members)}
            for position, each in enumerate(self._model.common_cause)
            if name in each.members
        ]
        groups = (each.members for each in self._model.common_cause if name in each.members)
        mates = dict.fromkeys(each for members in groups for each in members if each != name)
        return {"causes": causes, "mates": [*mates], "range": self._counted.get(name, "")}

    def set_block(
        self,
        name: str,
        changes: Mapping[str, Any],
        every: bool = False,
        rename: str | None = None,
        also: tuple[str, ...] = (),
        whole: bool = False,
    ) -> str:
        """The blocks in `also` take the same data, but keep their labels."""
        for each in name, *also:
            # Attributes hold the cost, so those that were alike stay alike.
            is_alike = self._attributes(each) == self._attributes(name)
            own = () if each == name else ("label",) if is_alike else ("label", "attributes")
            given = {key: value for key, value in changes.items() if key not in own}
            is_all = every and (each == name or each in self._counted or each in self._touched)
            self.set_data(each, given, every=is_all, whole=whole)
        if rename is None or rename.strip() == name:
            return name
        self.rename(name, rename.strip())
        return rename.strip()

    def _attributes(self, name: str) -> dict[str, Any]:
        block = self._model.blocks.get(name)
        return {} if block is None else dict(block.attributes)

    def set_rows(self, rows: list[dict[str, Any]]) -> None:
        """A name that is new is defined, and stands in no diagram yet."""
        for row in rows:
            if row["name"] in self._declared:
                self.set_block(**row)
            else:
                keys = {key: each for key, each in row["changes"].items() if each is not None}
                self._define(row["name"], data=keys)

    def set_settings(self, changes: Mapping[str, Any]) -> None:
        self._open_to_any_change()
        for key, value in changes.items():
            self.text = put(self.text, (key,), value)

    def set_entry(self, entry: list[Any], value: Any, rename: str | None = None) -> Any:
        """Set one common cause, tree or sequence, or with None remove it."""
        self._open_to_any_change()
        *path, key = entry
        self.text = put(self.text, entry, value)
        if not (held := get(self.text, path)):
            self.text = put(self.text, path, None)
        if value is None:
            return None
        if rename is not None and (rename := rename.strip()) != key:
            self._require_free(rename, held)
            renamed = {rename if name == key else name: each for name, each in held.items()}
            self.text, key = put(self.text, path, renamed), rename
        return {"entry": [*path, key]}

    def add_common_cause(self, names: list[str], beta: str) -> str:
        """A group that lies wholly among the names is replaced, so that no shock counts twice."""
        members = dict.fromkeys(self._counted.get(name, spelt(name)) for name in names)
        for word in {*members} & {*self._counted.values()}:
            if not {*spread(word)} <= {*names}:
                raise self._ranges.refusal(word)
        groups = get(self.text, ("common_cause",)) or []
        inside = [
            place
            for place, each in enumerate(groups)
            if "beta" in each
            and {*names_of(each["members"], self._declared, Speller())} <= {*names}
        ]
        place = inside[0] if len(inside) == 1 else len(groups)
        old = groups[place] if groups[place:] else {}
        self.text = put(
            self.text, ("common_cause", place), old | {"members": [*members], "beta": beta}
        )
        return names[0]

    def remove_all(self, names: list[str]) -> None:
        for name in names:
            if name in self._declared:
                self.remove(name)
