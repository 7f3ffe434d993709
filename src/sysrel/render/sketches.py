"""The diagrams of a worked page as pictures."""

from sysrel.analysis.explain.page import Arrows, Sketch
from sysrel.messages import say
from sysrel.render.drawing.boxes import Look
from sysrel.render.drawing.sheet import sheet
from sysrel.render.drawing.states import state_diagram
from sysrel.render.drawing.views import draw_structure
from sysrel.render.picture import Picture

_MOST_BLOCKS = 80


def picture_of(part: Sketch | Arrows) -> Picture:
    look = Look("")
    if isinstance(part, Arrows):
        body = state_diagram(part.graph, look, part.labels)
        return Picture(sheet(body, look, "", "", []), say("State graph"), [])
    body = draw_structure(part.structure, "blocks", look, _MOST_BLOCKS)
    return Picture(sheet(body, look, part.name, "", []), say("Block diagram"), [])
