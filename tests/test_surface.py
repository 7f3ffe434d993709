"""The public surface is promised for good, so every change to it must be a deliberate one.

`python tests/test_surface.py` adds new lines to surface.txt. No line may change or go.
"""

import ast
import inspect
import tempfile
from pathlib import Path

import click

import sysrel as sr
from sysrel import examples
from sysrel.cli.root import commands, root

RECORD = Path(__file__).with_name("surface.txt")
NOT_BUILT_BY_USERS = Exception, sr.Result, sr.Picture, sr.Report


def arguments(name, function):
    yield name
    for position, each in enumerate(
        p for p in inspect.signature(function).parameters.values() if p.name != "self"
    ):
        place = "keyword" if each.kind >= each.KEYWORD_ONLY else position
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        default = "" if each.default is each.empty else f"={each.default!r}"
        if each.name not in ("where", "sections"):
            yield f"{name}({place}: {stars}{each.name}{default})"


def members(name, thing):
    for member in dir(thing):
        if member.startswith("_"):
            continue
        found = inspect.getattr_static(thing, member)
        if inspect.isfunction(found):
            yield from arguments(f"{name}.{member}", found)
        else:
            yield f"{name}.{member}"


def results(folder):
    def example(name):
        (folder / f"{name}.yaml").write_text(examples.text(name), "utf-8")
        return sr.load(folder / f"{name}.yaml")

    bridge, placements = example("bridge"), example("placements")
    return {
        "analyze": bridge.analyze(),
        "analyze_all": placements.analyze_all(),
        "sweep": bridge.sweep("line_rate", [1e-5]),
        "check": bridge.check(),
        "cuts": bridge.cuts(),
        "importance": bridge.importance(),
        "explain": bridge.explain(),
        "compare": placements.compare(),
        "simulate": bridge.simulate(runs=100, seed=1),
        "uncertainty": bridge.uncertainty(runs=64, seed=1),
        "optimize": example("redundancy").optimize(),
        "allocate": bridge.allocate(target=0.99),
        "spares": bridge.spares(target=0.9),
        "fit": sr.fit([1, 2, 4], laws=["exponential"]),
        "draw": bridge.draw(),
        "report": bridge.report(),
    }


def surface():
    for name in sr.__all__:
        thing = getattr(sr, name)
        is_private = isinstance(thing, type) and issubclass(thing, NOT_BUILT_BY_USERS)
        yield from [f"sr.{name}"] if is_private else arguments(f"sr.{name}", thing)
    yield from members("System", sr.System)
    with tempfile.TemporaryDirectory() as folder:
        for name, result in results(Path(folder)).items():
            yield from members(f"{name}()", result)
            if hasattr(result, "to_dict"):
                yield from (f"{name}() JSON {key}" for key in result.to_dict())
    for name in commands():
        for option in root.get_command(click.Context(root), name).params:
            if isinstance(option, click.Option):
                yield from (
                    f"sysrel {name} {flag}" for flag in [*option.opts, *option.secondary_opts]
                )


def test_the_surface_is_the_recorded_one():
    recorded, present = set(RECORD.read_text("utf-8").splitlines()), set(surface())
    assert sorted(recorded - present) == [], "programs written against a release would break"
    assert sorted(present - recorded) == [], "if these are meant, run python tests/test_surface.py"


def test_type_checkers_see_the_same_names():
    stub = ast.parse(Path(sr.__file__).with_suffix(".pyi").read_text("utf-8"))
    homes = {
        alias.name: node.module
        for node in stub.body
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    assert homes == {name: getattr(sr, name).__module__ for name in sr.__all__}


def test_the_manual_names_everything_public():
    manual = (RECORD.parent.parent / "docs" / "python.md").read_text("utf-8")
    public = [*sr.__all__, *(name for name in dir(sr.System) if not name.startswith("_"))]
    assert [
        name for name in public if not any(f"{lead}{name}" in manual for lead in ("`", "sr."))
    ] == []


if __name__ == "__main__":
    old = RECORD.read_text("utf-8").splitlines() if RECORD.exists() else []
    RECORD.write_text("".join(f"{line}\n" for line in sorted({*old, *surface()})), "utf-8")
