"""The JSON Schema that ships is current, and agrees with the reader."""

import json
from importlib import resources
from pathlib import Path

import jsonschema
import pytest
import yaml

from sysrel import examples
from sysrel.errors import ModelError
from sysrel.formats.load import read_text
from sysrel.formats.model_file import schema
from sysrel.formats.save import model_text

SCHEMA = json.loads(resources.files("sysrel").joinpath("model.schema.json").read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
EVERY_KEY = Path(__file__).with_name("every_key.yaml").read_text()


def test_the_shipped_schema_is_current():
    assert schema.schema() == SCHEMA, "run python -m sysrel.formats.model_file.schema"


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
