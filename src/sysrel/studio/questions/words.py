"""The translations of the page's own words."""

import re
from functools import cache
from gettext import c2py
from pathlib import Path
from typing import Any

from sysrel.languages import PLURAL_FORMS, folder_of

_OWN_NAMES = {"en": "English", "ru": "Русский"}
_PLURALS_REPEAT_FROM = 200


@cache
def words_in(language: str) -> dict[str, Any]:
    """Each template's forms, by its English forms, and which form each count takes."""
    words: dict[str, list[str]] = {}
    forms: list[int] = []
    if rule := PLURAL_FORMS.get(language):
        import polib

        # A template stands in the catalogue of the first area that uses it, which may be any.
        for path in Path(folder_of(language)).glob("*.po"):
            for entry in polib.pofile(str(path), encoding="utf-8").translated_entries():
                plurals = [text for _, text in sorted(entry.msgstr_plural.items())]
                key = f"{entry.msgid}\n{entry.msgid_plural}" if plurals else entry.msgid
                words[key] = plurals or [entry.msgstr]
        form_of = c2py(re.findall("plural=(.*);", rule)[0])
        forms = [form_of(count) for count in range(_PLURALS_REPEAT_FROM)]
    return {"language": language, "languages": _OWN_NAMES, "words": words, "pluralForms": forms}
