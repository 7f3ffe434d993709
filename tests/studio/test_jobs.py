import base64

import pytest

from sysrel import examples
from sysrel.studio.jobs import Jobs
from sysrel.studio.worker import answer


@pytest.mark.parametrize("name", examples.names())
def test_every_listed_cut_fails_the_drawn_system(name):
    jobs, text = Jobs(None), examples.text(name)
    for mode in ("open", "short") if "short" in text else (None,):
        cuts = jobs.causes(text, "", None, mode)["cuts"]
        assert jobs.picture(text, "", "", mode, [])["survives"]
        assert not any(jobs.picture(text, "", "", mode, cut["fails"])["survives"] for cut in cuts)


def test_a_file_that_cannot_be_converted_is_named():
    data = base64.b64encode(b"name,rate\na,fast\n").decode()
    reply = answer(Jobs(None), "convert", {"name": "parts.csv", "data": data})
    assert reply["problems"][0]["message"].startswith("parts.csv:2")


def test_a_graph_without_terminals_says_what_was_assumed():
    data = base64.b64encode(b"from,to\nA,B\nB,C\n").decode()
    jobs = Jobs(None)
    text = jobs.convert("links.csv", data)["text"]
    assert text.startswith("#> Assumed")
    assert jobs.numbers(text, "")["measures"][0]["texts"] == ["0.9801"]


@pytest.mark.parametrize(
    ("data", "label"),
    [
        ("rate: -1", "Rate"),
        ("mttf: 1, mttr: abc", "Repair time"),
        ("life: {law: weibull, shape: 2}", "Scale"),
    ],
)
def test_a_refusal_names_the_field_of_the_form(data, label):
    text = f"blocks:\n  a: {{{data}}}\nsystem: a"
    [problem] = answer(Jobs(None), "part", {"text": text})["problems"]
    assert f"“{label}”" in problem["message"]


@pytest.mark.parametrize(
    ("changes", "label"),
    [
        ({"proof_test": {"interval": "-1"}}, "Test interval"),
        ({"maintenance": {"interval": "0"}}, "Every"),
        ({"maintenance": {"age": "x"}}, "At the age"),
        ({"age": "-1"}, "Starting age"),
        ({"delay": "1/y"}, "Delay"),
        ({"mttf": ""}, "MTTF"),
    ],
)
def test_a_key_with_several_labels_has_that_of_the_edited_field(changes, label):
    text = "blocks:\n  a: {mttf: 1000, mttr: 5}\nsystem: a"
    request = {"text": text, "action": "set", "name": "a", "changes": changes}
    [problem] = answer(Jobs(None), "edit", request)["problems"]
    assert f"“{label}”" in problem["message"]
