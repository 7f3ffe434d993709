import ast
import pickle
import re
import string
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

import sysrel as sr
from sysrel.cli import terms
from sysrel.errors import NoExactMethodError, Problems, Where
from sysrel.messages import Message, Term, message_of, options_in, say, say_count, speaking
from sysrel.results.files import save_result
from sysrel.results.table import Table
from sysrel.results.text import as_html, as_text
from sysrel.studio import terms as page_terms

PACKAGE = Path(sr.__file__).parent
TREES = {file: ast.parse(file.read_text("utf-8")) for file in sorted(PACKAGE.rglob("*.py"))}


def test_one_refusal_is_worded_by_each_front():
    with pytest.raises(sr.ModelError) as caught:
        sr.System(sr.Block("a", sr.Exponential(1))).reliability()
    error = pickle.loads(pickle.dumps(caught.value))
    assert "give `time=`," in str(error)
    with speaking(spell=terms.spell):
        assert "give --time," in str(error)


def gathered(message):
    problems = Problems()
    with problems.at(Where("model.yaml", 3)):
        raise sr.ModelError(message)
    problems.add("another")
    with pytest.raises(sr.ModelError) as caught:
        problems.raise_any()
    return caught.value


@pytest.mark.parametrize(
    "make",
    [gathered, NoExactMethodError, sr.UnsupportedError, sr.TimeLimitError, sr.MemoryLimitError],
)
def test_every_error_keeps_its_message_as_data(make):
    error = pickle.loads(pickle.dumps(make(say("{why}; go on", why=say("give {$max_order}")))))
    assert options_in(message_of(error)) == {"max_order"}
    with speaking(spell=terms.spell):
        assert "give --max-order; go on" in str(error)


def test_a_memory_error_comes_back_from_a_cluster():
    support = pytest.importorskip("tblib.pickling_support")
    rebuild, arguments, *_ = support.pickle_exception(sr.MemoryLimitError("no room"))
    assert repr(rebuild(*arguments)) == "MemoryLimitError('no room')"


def test_a_refusal_from_a_worker_process_is_worded_by_this_one():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        error = pool.submit(sr.System(sr.Block("a", sr.Exponential(1))).reliability).exception()
    with speaking(spell=terms.spell):
        assert "give --time," in str(error)


def test_every_format_words_a_message_when_it_shows_it(tmp_path):
    message = say("give {$time}")
    page = [Table(message, [message], [[message]]), message]
    with speaking(spell=terms.spell):
        save_result(dict, lambda: [*page, page[0]], tmp_path / "page.csv")
        shown = [as_text(page), as_html(page), (tmp_path / "page.csv").read_text("utf-8")]
    assert [(each.count("--time"), each.count("time=")) for each in shown] == [
        (4, 0),
        (4, 0),
        (5, 0),
    ]


def test_the_page_spells_no_flag_and_no_argument():
    sources = "".join(file.read_text("utf-8") for file in TREES)
    fields = set(re.findall(r"{([@$][^{}]*)}", sources))
    assert len(fields) > 30
    spelt = [page_terms.spell(Term.of(field)) for field in fields]
    assert [each for each in spelt if re.search(r"--|=|\(\)|_", each)] == []


def test_a_message_inside_another_is_worded_again():
    outer = say("Note: {note}", note=say("try {@analyze $sweep} or {$mode=open}"))
    assert outer == 'Note: try `sweep()` or `mode="open"`'
    with speaking(spell=terms.spell):
        assert f"{outer}" == "Note: try `analyze --sweep` or --mode open"


def test_users_text_is_never_read_as_a_template():
    message = say("unknown block '{name}'", name="{$time} {0} {name}")
    assert isinstance(message, Message)
    assert str(message) == "unknown block '{$time} {0} {name}'"


def test_plurals():
    assert [say_count("{count} block", "{count} blocks", n) for n in (1, 2)] == [
        "1 block",
        "2 blocks",
    ]


def test_each_template_is_a_literal_that_gets_its_values():
    wrong = []
    for file, tree in TREES.items():
        for call in ast.walk(tree):
            name = getattr(getattr(call, "func", None), "id", None)
            if name not in ("say", "say_count"):
                continue
            given = {each.arg for each in call.keywords}
            forms = call.args[: 1 if name == "say" else 2]
            if not all(isinstance(form, ast.Constant) for form in forms):
                wrong.append(f"{file.name}:{call.lineno} is no literal")
                continue
            fields = {f for form in forms for _, f, _, _ in string.Formatter().parse(form.value)}
            wanted = {field for field in fields if field and field[0] not in "@$"}
            if None not in given and wanted - ({"count"} if len(forms) > 1 else set()) != given:
                wrong.append(f"{file.name}:{call.lineno} wants {wanted}")
    assert wrong == []


def test_only_the_command_spells_flags():
    found = []
    for file, tree in TREES.items():
        if "cli" in file.relative_to(PACKAGE).parts:
            continue
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and node not in docstrings and re.search(r"(^|[ `])--[a-z]{2}", node.value):
                found.append(f"{file.name}:{node.lineno}")
    assert found == []
