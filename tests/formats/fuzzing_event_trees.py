"""Feeds the Open-PSA reader files whose elements are moved, renamed and changed.

    pip install atheris
    python tests/formats/fuzzing_event_trees.py -max_total_time=120

Changing bytes seldom leaves valid XML, so here the bytes choose edits to a sound file. Only
`sysrel.Error` may come out of reading it, answering for it, and saving it.
"""

import copy
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from lxml import etree

SOUND = b"""<opsa-mef>
<define-initiating-event name="I" event-tree="E"><parameter name="f"/></define-initiating-event>
<define-initiating-event name="J"><frequency><float value="2"/></frequency>
</define-initiating-event><define-initiating-event-group name="G" event-tree="L">
<initiating-event name="J"/></define-initiating-event-group>
<define-consequence name="C"><initiating-event name="I"/><sequence name="S"/></define-consequence>
<define-consequence-group name="D"><consequence name="C"/></define-consequence-group>
<define-rule name="r"><if><test-functional-event name="F" state="up"/><block><set-house-event
name="h"><constant value="true"/></set-house-event></block></if></define-rule>
<define-event-tree name="E"><define-functional-event name="F"><label>x</label>
</define-functional-event><define-sequence name="S"/>
<define-sequence name="T"><event-tree name="L"/>
</define-sequence><define-branch name="B"><rule name="r"/><sequence name="T"/></define-branch>
<initial-state><fork functional-event="F"><path state="up"><collect-formula><not><gate name="top"/>
</not></collect-formula><branch name="B"/></path><path state="down"><collect-expression>
<float value="0.5"/></collect-expression><sequence name="S"/></path></fork></initial-state>
</define-event-tree><define-event-tree name="L"><define-sequence name="U"/><initial-state>
<collect-formula><gate name="top"/></collect-formula><sequence name="U"/></initial-state>
</define-event-tree><define-alignment name="A"><define-phase name="p" time-fraction="1">
<rule name="r"/></define-phase></define-alignment><define-substitution name="s"><hypothesis>
<basic-event name="b"/></hypothesis><target><basic-event name="a"/></target></define-substitution>
<define-fault-tree name="FT"><define-gate name="top"><atleast min="2"><event name="a"/>
<basic-event name="b"/><house-event name="h"/></atleast></define-gate><define-house-event name="h"/>
<define-basic-event name="a"><exponential><mul><int value="2"/><parameter name="f"/></mul>
<system-mission-time unit="years"/></exponential></define-basic-event><define-basic-event name="b">
<float value="0.1"/></define-basic-event><define-parameter name="f" unit="years-1"><add>
<lognormal-deviate><float value="0.1"/><float value="3"/><float value="0.95"/></lognormal-deviate>
<div><float value="0.1" unit="fit"/><float value="8760"/></div></add></define-parameter>
</define-fault-tree></opsa-mef>"""
_PARTS = list(etree.fromstring(SOUND).iter())
TAGS = [*dict.fromkeys(each.tag for each in _PARTS), "source", "switch", "ite", "gt", "include"]
KEYS = [*dict.fromkeys(key for each in _PARTS for key in each.attrib), "role", "max"]
VALUES = [*dict.fromkeys(v for e in _PARTS for v in e.values()), "", "0", "-1", "1e308", "private"]


def edited(data):
    root = etree.fromstring(SOUND)
    for start in range(0, min(len(data), 24) - 3, 4):
        how, place, first, second = data[start : start + 4]
        if not (parts := list(root.iterdescendants())):
            break
        part, other = parts[place % len(parts)], parts[first % len(parts)]
        match how % 6:
            case 0:
                part.getparent().remove(part)
            case 1:
                part.append(copy.deepcopy(other))
            case 2:
                part.getparent().replace(part, copy.deepcopy(other))
            case 3:
                part.tag = TAGS[first % len(TAGS)]
            case 4:
                keys = part.keys() if how & 64 and part.keys() else KEYS
                part.set(keys[first % len(keys)], VALUES[second % len(VALUES)])
            case 5:
                part.attrib.clear()
    return etree.tostring(root)


def feed(data, folder):
    """Whether the sequences were answered."""
    import sysrel as sr

    (folder / "model.xml").write_bytes(edited(data))
    with suppress(sr.Error):
        system = sr.load(folder / "model.xml")
        with suppress(sr.Error):
            repr(system.analyze())
        answer = system.sequences()
        repr(answer), system.draw("event-tree")
        for name in answer.consequences:
            with suppress(sr.Error):
                repr(system.consequence(name).cuts())
        for name in "copy.yaml", "copy.xml":
            system.save(folder / name)
        return True
    return False


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["sysrel.formats.open_psa"]):
        import sysrel.formats.open_psa.reader
        import sysrel.formats.open_psa.upper_layers
        import sysrel.formats.open_psa.writer  # noqa: F401

    with tempfile.TemporaryDirectory() as scratch:
        atheris.Setup(sys.argv, lambda data: feed(data, Path(scratch)))
        atheris.Fuzz()
