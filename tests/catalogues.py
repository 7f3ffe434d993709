"""The messages of the source, beside their translations.

`python tests/catalogues.py` brings the catalogues up to date: it adds each new message with an
empty translation, and drops those that are no longer used.
"""

import ast
import re
from collections import defaultdict
from gettext import NullTranslations
from pathlib import Path

import click
import polib

import sysrel
from sysrel.cli.root import commands, root
from sysrel.languages import PLURAL_FORMS, folder_of, header_of
from sysrel.messages import speaking

SOURCE = Path(sysrel.__file__).parent
_TEXT = r'"((?:[^"\\\n]|\\.)*)"'
_IN_SCRIPT = re.compile(rf"\bsay\(\s*{_TEXT}|\bsayCount\(\s*{_TEXT},\s*{_TEXT}")


def _in_python(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        name = getattr(getattr(node, "func", None), "id", None)
        if forms := {"say": 1, "say_count": 2}.get(name):
            templates = node.args[:forms]
            if all(isinstance(each, ast.Constant) for each in templates):
                yield tuple(each.value for each in templates)


def _in_script(path):
    for found in _IN_SCRIPT.findall(path.read_text("utf-8")):
        yield tuple(ast.literal_eval(f'"{form}"') for form in found if form)


def _in_help():
    asked = []

    class Listener(NullTranslations):
        def gettext(self, message):
            asked.append(message)
            return message

    every = [root, *(root.get_command(click.Context(root), name) for name in commands())]
    with speaking(catalogue=Listener()):
        for command in every:
            command.get_help(command.context_class(command, terminal_width=400))
    return [(text,) for text in asked]


def messages():
    """Each message's English forms, with the area of the source that first uses it."""
    found = {}
    for path in sorted([*SOURCE.rglob("*.py"), *SOURCE.rglob("*.js")]):
        folders = path.relative_to(SOURCE).parts[:-1]
        for forms in (_in_python if path.suffix == ".py" else _in_script)(path):
            found.setdefault(forms, folders[0] if folders else "general")
    for forms in _in_help():
        found.setdefault(forms, "cli")
    return {forms: area for forms, area in found.items() if _needs_translating(forms[0])}


def _needs_translating(template):
    is_sign = template in ("{whole}.{fraction}", "“{name}”")
    return is_sign or re.search("[A-Za-z]", re.sub("{.*?}", "", template))


def translations(language):
    """Each message's English forms, to its forms in that language."""
    found = {}
    for path in sorted(Path(folder_of(language)).glob("*.po")):
        for entry in polib.pofile(str(path), encoding="utf-8"):
            if entry.msgid_plural:
                forms = tuple(text for _, text in sorted(entry.msgstr_plural.items()))
                found[entry.msgid, entry.msgid_plural] = forms
            else:
                found[entry.msgid,] = (entry.msgstr,)
    return found


def update(language, known):
    areas = defaultdict(lambda: polib.POFile(wrapwidth=0))
    count = int(re.search(r"nplurals=(\d+)", PLURAL_FORMS[language])[1])
    for forms, area in messages().items():
        if len(forms) == 1:
            words = {"msgstr": known.get(forms, [""])[0]}
        else:
            plurals = dict(enumerate(known.get(forms, [""] * count)))
            words = {"msgid_plural": forms[1], "msgstr_plural": plurals}
        areas[area].append(polib.POEntry(msgid=forms[0], **words))
    for path in Path(folder_of(language)).glob("*.po"):
        if path.stem not in areas:
            path.unlink()
    for area, catalogue in areas.items():
        catalogue.metadata = header_of(language)
        catalogue.save(str(Path(folder_of(language), f"{area}.po")), newline="\n")


if __name__ == "__main__":
    for each in PLURAL_FORMS:
        update(each, translations(each))
