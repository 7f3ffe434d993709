"""Finds the parts of a file whose attributes and text need a closer look.

Most files use few elements, in their plain form. The XML library confirms that many times faster
than a walk in Python could.
"""

from functools import cache
from io import StringIO

from lxml import etree

from sysrel.formats.open_psa.definitions import CONTAINERS, EVENT_TREE_LAYER, WRAPPERS
from sysrel.formats.open_psa.documents import Documents

_FORMULA = "(gate|basic-event|event|house-event|and|or|not|xor|atleast|label)*"
_DEFINITIONS = "(define-gate|define-basic-event|label)*"
_PLAIN = {
    "opsa-mef": ("(define-fault-tree|model-data|label)*", "name"),
    "define-fault-tree": (_DEFINITIONS, "name"),
    "model-data": (_DEFINITIONS,),
    "define-gate": (_FORMULA, "name", "role"),
    "define-basic-event": ("(float|label)*", "name", "role"),
    "label": ("(#PCDATA)",),
    "float": ("EMPTY", "value"),
    "atleast": (_FORMULA, "min"),
    **dict.fromkeys(("and", "or", "not", "xor"), (_FORMULA,)),
    **dict.fromkeys(("gate", "basic-event", "event", "house-event"), ("EMPTY", "name")),
}
"""Each element's content, and then its attributes."""
_HOLDERS = ("define-fault-tree", "model-data")


@cache
def _plain_form() -> str:
    return "".join(
        f"<!ELEMENT {tag} {content}>"
        + "".join(f"<!ATTLIST {tag} {key} CDATA #IMPLIED>" for key in keys)
        for tag, (content, *keys) in _PLAIN.items()
    )


def screen(documents: Documents) -> None:
    """Check all but the event trees, whose problems stop only the questions about them."""
    is_plain = etree.DTD(StringIO(_plain_form())).validate
    doubtful = [
        root
        for root in documents.roots
        if any(each.tag not in _PLAIN for each in root) or not is_plain(root)
    ]
    if not doubtful:
        return
    from sysrel.formats.open_psa.grammar import Grammar

    grammar = Grammar(documents)
    while doubtful:
        element = doubtful.pop()
        if element.tag in WRAPPERS or element.tag in CONTAINERS:
            grammar.check_own(element)
            doubtful += (each for each in element if each.tag not in _HOLDERS or not is_plain(each))
        elif element.tag not in EVENT_TREE_LAYER:
            grammar.check(element)
