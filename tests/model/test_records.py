"""The records of keys, distributions and sections are whole, and everything follows them."""

import dataclasses
import json

import pytest

import sysrel as sr
from sysrel.distributions.family import families
from sysrel.formats.forms import form_data
from sysrel.formats.load import read_text
from sysrel.formats.model_file.sections import FILES
from sysrel.formats.save import model_text
from sysrel.messages import Message
from sysrel.model.block_keys import BLOCK_KEYS, TRAITS
from sysrel.model.model import SECTIONS
from sysrel.render.describe import data_of
from sysrel.simulation.clocks import Clocks


def test_every_field_has_its_record():
    fields = {each.name for each in dataclasses.fields(sr.Block)} - {"name", "where"}
    assert fields == {name for trait in TRAITS for name in trait.fields}
    assert SECTIONS.keys() <= FILES.keys()


def test_a_form_can_be_made_of_every_key():
    keys = [*BLOCK_KEYS.values(), *(key for each in families().values() for key in each.keys)]
    keys += [inner for key in keys if key.kind == "mapping" for inner in key.inner]
    for key in keys:
        assert isinstance(key.label, Message), key.name
        assert isinstance(key.help, Message), key.name
    data = json.loads(json.dumps(form_data()))
    interval = data["groups"]["proof_test"][0]["inner"][0]
    assert (interval["name"], interval["power"], interval["required"]) == ("interval", 1, True)


@pytest.mark.parametrize(("kind", "record"), families().items())
def test_every_distribution_is_read_written_described_and_drawn_from(kind, record):
    given = [
        f"{key.name}: {key.example}" for key in record.keys if key.example and key.name != "mu"
    ]
    model = read_text(f"blocks: {{a: {{life: {{law: {record.name}, {', '.join(given)}}}}}}}")
    life = model.blocks["a"].life
    assert type(life) is kind is getattr(sr, kind.__name__)
    assert read_text(model_text(model)).blocks["a"].life == life
    assert "formula" not in data_of(model.blocks["a"], "h")[0]
    assert Clocks().hazard(life).factor > 0
