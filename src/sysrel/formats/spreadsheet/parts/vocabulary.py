"""The headers of a parts list."""

import re

from sysrel.formats.spreadsheet.block_columns import BLOCK_COLUMNS, MORE_BLOCK_COLUMNS
from sysrel.formats.spreadsheet.headers import Headers, Synonyms
from sysrel.formats.spreadsheet.words import Phrases

_COLUMNS: Synonyms = {
    "name": (
        *("part name", "component name", "block name", "item name", "tag", "part", "parts"),
        *("component", "block", "equipment", "device", "element", "item", "reference"),
        *("ref des", "designator", "part number", "part no", "id"),
    ),
    "label": ("description",),
    "quantity": ("qty", "count", "installed", "qty installed", "quantity installed"),
    "needed": (
        *("required", "need", "qty needed", "qty required", "quantity needed"),
        *("quantity required", "number needed", "number required", "min required"),
    ),
    "cost": ("price", "unit cost", "unit price"),
    **BLOCK_COLUMNS,
}
_DESIGNATORS = (
    "designator, reference, ref des, refdes, ref, reference designator, ref designator, "
    "part reference, designation, поз обозначение, позиционное обозначение, поз обозн, "
    "обозначение, обозначение на схеме, схемное обозначение"
)
DESIGNATOR_HEADERS = Phrases(_DESIGNATORS + ", позиция, поз")
_MORE = {
    "name": "component, element, device, module, assembly, lru, unit name, equipment name, "
    "part type, component type, tag name, tag no, tag number, наименование, название, "
    "наименование элемента, название элемента, элемент, компонент, наименование компонента, "
    "наименование и тип элемента, наименование оборудования, наименование изделия, "
    "наименование эри, оборудование, изделие, устройство, блок, узел, деталь, тип элемента, "
    "группа элементов, имя",
    "designator": _DESIGNATORS,
    "label": "part description, item description, component description, описание",
    "quantity": "quantity, qnty, quant, pcs, piece, no off, number off, number of parts, "
    "number of components, number of units, number of items, number of elements, no of parts, "
    "no of units, no of components, part count, component count, qty per board, qty per pcb, "
    "qty per assembly, qty per system, quantity per board, quantity per pcb, "
    "quantity per assembly, quantity per system, qty used, количество, кол во, к во, qpa, кол, "
    "колич, число, "
    "количество элементов, кол во элементов, число элементов, количество эри, шт, "
    "количество однотипных элементов, количество элементов в группе, anzahl, menge",
    "needed": "min working, minimum required, units required, required units, min needed, "
    "необходимо, требуется",
    "redundancy": "voting, moon, koon, k of n, k out of n, voting logic",
    "fitted": "fitted, populated, populate, mounted, placed, stuffed, assembled, "
    "устанавливается, include, included, include in calc, include in calculation, "
    "include in prediction, include in analysis, include in mtbf, учитывать, учитывается, "
    "учитывать в расчете, учет в расчете",
    "not fitted": "dnp, dni, dnf, do not populate, do not place, do not fit, do not install, "
    "not fitted, not populated, nofit, не устанавливать, exclude, excluded, exclude from calc, "
    "exclude from calculation, exclude from prediction, exclude from analysis, exclude from mtbf, "
    "не учитывать, исключить, исключить из расчета",
    "failure mode": "failure mode, fault mode, potential failure mode, вид отказа, тип отказа",
    "mode share": "failure mode distribution, mode distribution, failure distribution, fmd, "
    "failure mode ratio, mode ratio, mode share, mode fraction, failure rate distribution, "
    "доля вида отказа, доля отказов",
    "beta": "beta factor, β factor, ccf, ccf beta, ccf factor, common cause, common cause factor",
    "cost": "цена, стоимость",
    "total rate": "",
    "rate_du": "",
    "rate_dd": "",
    "unit": "",
    "remark": "",
}
TEXT_KEYS = ("name", "designator", "label", "cost")


def spellings() -> Headers:
    more = {key: tuple(filter(None, re.split(", ", text))) for key, text in _MORE.items()}
    return Headers(_COLUMNS, {**more, **MORE_BLOCK_COLUMNS})
