"""The translations: a folder for each language, with a gettext catalogue for each area."""

import os
from functools import cache
from gettext import GNUTranslations, NullTranslations

ENGLISH = "en"
PLURAL_FORMS = {
    "ru": "nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : "
    "n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2);"
}
LANGUAGES = (ENGLISH, *PLURAL_FORMS)


def code_of(name: str) -> str | None:
    """`ru` for `ru`, `RU` or `ru_RU.UTF-8`. None if we do not speak that language."""
    code = name.strip().lower().replace("-", "_").partition(".")[0].partition("_")[0]
    return code if code in LANGUAGES else None


def chosen_language() -> str:
    """The language that the environment asks for."""
    return code_of(os.environ.get("SYSREL_LANG", "")) or ENGLISH


def header_of(language: str) -> dict[str, str]:
    return {
        "Language": language,
        "Content-Type": "text/plain; charset=UTF-8",
        "Plural-Forms": PLURAL_FORMS[language],
    }


def folder_of(language: str) -> str:
    return os.path.join(os.path.dirname(__file__), language)


@cache
def catalogue_of(language: str) -> NullTranslations:
    """Compiled when it is first used, so that no compiled copy can be out of date."""
    if language == ENGLISH:
        return NullTranslations()
    from io import BytesIO

    import polib

    whole, folder = polib.POFile(), folder_of(language)
    whole.metadata = header_of(language)
    for name in sorted(each for each in os.listdir(folder) if each.endswith(".po")):
        whole.extend(polib.pofile(os.path.join(folder, name), encoding="utf-8"))
    return GNUTranslations(BytesIO(whole.to_binary()))
