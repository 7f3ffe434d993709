"""The package declares what it imports and nothing else, and uses no private part of a library."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import sysrel as sr

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
FOR_DEVELOPERS = {"test", "lint", "benchmarks", "docs"}
TREES = [ast.parse(file.read_bytes()) for file in Path(sr.__file__).parent.rglob("*.py")]
NODES = [node for tree in TREES for node in ast.walk(tree)]


def imported():
    for node in NODES:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (prefix + alias.name for alias in node.names):
                if name.partition(".")[0] not in {"sysrel", *sys.stdlib_module_names}:
                    yield name


def project_name(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def test_what_is_declared_is_what_is_imported():
    extras = PROJECT["optional-dependencies"]
    optional = [each for name in extras.keys() - FOR_DEVELOPERS for each in extras[name]]
    homes = packages_distributions()
    tops = {name.partition(".")[0] for name in imported()}
    used = {project_name(homes.get(top, [top])[0]) for top in tops}
    assert used == set(map(project_name, [*PROJECT["dependencies"], *optional]))


def test_no_private_part_of_a_library_is_used():
    assert [name for name in imported() if "._" in name] == []
    read = {n.attr for n in NODES if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Load)}
    own = {
        getattr(node, "attr", None) or getattr(node, "id", None) or node.name
        for node in NODES
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
        or (isinstance(node, ast.Attribute | ast.Name) and isinstance(node.ctx, ast.Store))
    }
    documented = {"_replace", "_asdict", "_fields", "_make", "_exit", "_getframe"}
    assert {name for name in read if re.match("_[a-z]", name)} - own - documented == set()


def test_no_pattern_has_a_possessive_group():
    # Python 3.11.2, which Debian 12 ships, matches `(...)*+` wrongly. `(?>(...)*)` means the same.
    texts = [n.value for n in NODES if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    assert len(texts) > 1000
    assert [text for text in texts if re.search(r"(?<!\\)\)[*+?]\+", text)] == []
