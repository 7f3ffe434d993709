"""The JSON Schema and the reader accept the same keys."""

import json
from importlib import resources
from pathlib import Path

import jsonschema
import pytest
import yaml

from sysrel import examples
from sysrel.errors import ModelError
from sysrel.formats.load import read_text
from sysrel.formats.model_file import (
    blocks,
    design,
    diagrams,
    distributions,
    markov,
    parameters,
    sections,
)
from sysrel.formats.model_file.reader import TOP_KEYS
from sysrel.formats.save import model_text
from sysrel.parameters.uncertainty import ARGUMENTS

SCHEMA = json.loads(resources.files("sysrel").joinpath("model.schema.json").read_text())
PARTS = SCHEMA["definitions"]
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
EVERY_KEY = Path(__file__).with_name("every_key.yaml").read_text()
MAPPINGS = [
    (SCHEMA, TOP_KEYS),
    (PARTS["block"], blocks.BLOCK_KEYS),
    (PARTS["block"]["properties"]["proof_test"], blocks.PROOF_TEST_KEYS),
    (PARTS["markov"], markov.MARKOV_KEYS),
    (PARTS["parameter"], parameters.PARAMETER_KEYS),
    (PARTS["uncertainty"], parameters.uncertainty_keys(None)),
    (PARTS["group"], sections.COMMON_CAUSE_KEYS),
    (PARTS["environment"], sections.ENVIRONMENT_KEYS),
    (PARTS["phase"], sections.PHASE_KEYS),
    (PARTS["design"], design.DESIGN_KEYS),
    (PARTS["slot"], design.SLOT_KEYS),
    (PARTS["kind"], ["name", *blocks.BLOCK_KEYS]),
    *(
        (part, [form, *keys, *diagrams.DESCRIPTION_KEYS])
        for part, (form, keys) in zip(
            PARTS["diagram"]["anyOf"][1:], diagrams.FORMS.items(), strict=True
        )
    ),
    *(
        (part, ["law", *keys])
        for part, keys in zip(
            PARTS["law"]["anyOf"], distributions.DISTRIBUTIONS.values(), strict=True
        )
    ),
]


@pytest.mark.parametrize(("part", "keys"), MAPPINGS)
def test_same_keys_and_all_in_the_fixture(part, keys):
    assert part["properties"].keys() == set(keys)
    assert [key for key in keys if f"{key}:" not in EVERY_KEY] == []


def test_same_laws():
    named = {name for part in PARTS["law"]["anyOf"] for name in part["properties"]["law"]["enum"]}
    assert named == {*distributions.DISTRIBUTIONS, *distributions.ALIASES}
    assert PARTS["uncertainty"]["properties"]["law"]["enum"] == list(ARGUMENTS)


def test_models_that_are_read_or_written_are_valid():
    VALIDATOR.check_schema(SCHEMA)
    for text in EVERY_KEY, *map(examples.text, examples.names()):
        VALIDATOR.validate(yaml.safe_load(text))
        VALIDATOR.validate(yaml.safe_load(model_text(read_text(text))))


@pytest.mark.parametrize(
    "text",
    [
        "blocks: {a: {reliabilty: 0.9}}",
        "blocks: {a: {reliability: 1.2}}",
        "blocks: {a: {life: {law: weibull, shape: 2}}}",
        "blocks: {a: {}}\nsystem: {standby: [a], needed: 1}",
        "blocks: {a: {}}\nformat: 2",
    ],
)
def test_both_refuse(text):
    assert not VALIDATOR.is_valid(yaml.safe_load(text))
    with pytest.raises(ModelError):
        read_text(text)
