"""Feeds the readers arbitrary bytes. Only `sysrel.Error` may come out.

    pip install atheris
    python tests/formats/fuzzing.py TARGET -max_total_time=120

Run it in a scratch folder: libFuzzer leaves each input that fails in the current one.
"""

import contextlib
import functools
import io
import re
import sys
import tempfile
import zipfile
from pathlib import Path

MODEL = Path(__file__).with_name("every_key.yaml").read_bytes()
OPEN_PSA = b"""<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude"><define-fault-tree name="T">
<define-gate name="top"><label>x</label><or><gate name="C.g"/><atleast min="2"><event name="a"/>
<basic-event name="b"/><not><house-event name="h"/></not></atleast></or></define-gate>
<define-component name="C" role="private"><define-gate name="g"><cardinality min="1" max="1">
<event name="c"/><event name="d"/></cardinality></define-gate></define-component>
<define-house-event name="h"><constant value="true"/></define-house-event>
<define-basic-event name="a"><periodic-test><parameter name="p"/><float value="0.1"/>
<int value="720"/><int value="9"/><system-mission-time/></periodic-test></define-basic-event>
<define-basic-event name="b"><histogram><float value="0"/><bin><float value="0.1"/>
<float value="2"/></bin></histogram></define-basic-event>
<define-parameter name="p" unit="fit"><lognormal-deviate><float value="1e-3"/><float value="3"/>
<float value="0.9"/></lognormal-deviate></define-parameter>
<xi:include href="gone.xml" xpointer="xpointer(/opsa-mef/*)"><xi:fallback/></xi:include>
</define-fault-tree><define-CCF-group name="G" model="MGL"><members><basic-event name="c"/>
<basic-event name="d"/></members><distribution><exponential><beta-deviate><int value="1"/>
<int value="9"/></beta-deviate><system-mission-time/></exponential></distribution>
<factor level="2"><float value="0.1"/></factor></define-CCF-group></opsa-mef>"""
SEEDS = {
    "logic": [b"atleast(k, s[1..3], ~a.b) | `a b` & not xor(a, FT.G) + true()"],
    "arithmetic": [b"2 h * k^2 / (1 y + 30 min) per 5% * min(`k`, 1 - exp(-r * time))", b"40 fpmh"],
    "yaml": [
        MODEL,
        b"blocks:\n  a: &x {rate: 1}\n  b: {<<: *x}\nsystem: {network: in->a@2--b->out}",
    ],
    "xml": [OPEN_PSA],
    "csv": [
        b'T\nPart;MTBF (1000 h);Rate [1/h];Qty;Needed;Cost\n"a;b";1.234,5;;3;2;1\nc;;2x10^-5 /h\n',
        "λ·10^6 (1/ч)\nLevel;Поз. обозначение;Кол.;λ0;πE;N·λ;Voting;Примечание\n1;Блок:;;;;9\n"
        "2;R1-R3;3;<1,5;2;9;2oo3;резерв\n2;C1;0;1;1;0;;DNP\nИтого;;;;;9\n".encode(),
        b"Part,Parent,FIT,Failure mode,Distribution\nA,,4\nR1,A,4,open,60%\n,A,,short,40%\n",
    ],
    "xlsx": [
        b'<sheetData><row r="1"><c t="str"><v>name</v></c><c t="str"><v>mttf</v></c></row>'
        b'<row r="2"><c t="str"><v>a</v></c><c r="B2"><f>1+1</f><v>2</v></c></row><row r="3">'
        b'<c><v>7</v></c></row></sheetData><mergeCells><mergeCell ref="B2:B3"/></mergeCells>'
    ],
    "edges.csv": [b'from,to,reliability,directed\na,b,90%,yes\nb,c,"0,5",no\n'],
    "edgelist": [b"# net\na -> b\nb -- c\n", b"1 2 {}\n2 3 {'weight': 1}\n"],
    "gml": [
        b'graph [ directed 1 node [ id 0 label "a" rate 1 ] node [ id 1 ] '
        b"edge [ source 0 target 1 ] ]"
    ],
    "graphml": [
        b'<graphml><key id="k" attr.name="mttf"><default>1</default></key><graph><node id="a"/>'
        b'<node id="b"><data key="k">2 y</data></node>'
        b'<edge source="a" target="b"/></graph></graphml>'
    ],
}
_AROUND_LOGIC = "parameters: {k: 2}\nblocks:\n  a, b, a b, FT.G, s[1..3]: {}\nsystem: |-\n  "
_AROUND_NUMBER = "parameters: {k: 2, r: 1/y}\nblocks:\n  a:\n    unreliability: |-\n      "


def feed(target, data, folder):
    """The model that the bytes make, or None if they are refused."""
    from sysrel.errors import Error
    from sysrel.formats.load import read_model, read_text

    with contextlib.suppress(Error):
        if target in ("logic", "arithmetic"):
            around = _AROUND_LOGIC if target == "logic" else _AROUND_NUMBER
            return read_text(around + data.decode(errors="replace"))
        (path := Path(folder, f"input.{target}")).write_bytes(
            _workbook_around(data) if target == "xlsx" else data
        )
        is_graph = target in ("edges.csv", "edgelist", "gml", "graphml")
        return read_model([path], terminals="all" if is_graph else None)
    return None


@functools.cache
def _empty_workbook():
    import openpyxl

    openpyxl.Workbook().save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _workbook_around(cells):
    parts = dict(_empty_workbook())
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].partition(b">")[0] + b">" + cells + b"</worksheet>"
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def mutate_words(data, rng):
    """Swap, drop or repeat whole words, which keeps more inputs past the syntax than bytes do."""
    words = re.findall(rb"<[^<>]*/>|[\w.-]+|\s+|.", data, re.DOTALL) or [b""]
    extremes = [
        b"0",
        b"-1",
        b"1e308",
        b"1e-320",
        b"",
        b"[]",
        b"{}",
        b"time",
        b"9" * 30,
        b"\xc2\xb2",
    ]
    for _ in range(rng.randint(1, 3)):
        places = [i for i, word in enumerate(words) if len(word) > 1 or word.isalnum()]
        place = rng.choice(places) if places and rng.random() < 0.8 else rng.randrange(len(words))
        words[place] = rng.choice(extremes if rng.random() < 0.5 else words)
    return b"".join(words)


def main():
    import random

    import atheris

    target = sys.argv.pop(1)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as corpus:
        with atheris.instrument_imports(include=["sysrel"]):
            for number, seed in enumerate(SEEDS[target]):
                Path(corpus, str(number)).write_bytes(seed)
                feed(target, seed, folder)

        def mutate(data, most, seed):
            rng = random.Random(seed)
            changed = mutate_words(data, rng) if seed % 2 else atheris.Mutate(data, most)
            return changed[:most]

        atheris.Setup(
            [*sys.argv, corpus], lambda data: feed(target, data, folder), custom_mutator=mutate
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
