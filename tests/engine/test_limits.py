import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import networkx as nx
import pytest
from hard_models import tangle
from oracle import bridge

import sysrel as sr
from sysrel import budget


@pytest.fixture
def hard_file(tmp_path):
    path = tmp_path / "hard.yaml"
    path.write_text(tangle())
    return path


def run(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "sysrel", *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=120,
    )


def test_a_time_limit_is_an_error_that_python_can_catch(hard_file):
    with pytest.raises(sr.TimeLimitError, match="seconds="), sr.limits(seconds=0.3):
        sr.load(hard_file).reliability()


def test_running_out_of_memory_is_an_error_that_python_can_catch():
    blocks = [sr.Block(f"b{i}", sr.Fixed(0.5)) for i in range(20_000)]
    system = sr.System(sr.atleast(10_000, blocks))
    with (
        pytest.raises(MemoryError) as caught,
        sr.limits(memory=budget.resident_bytes() + 50_000_000),
    ):
        system.reliability()
    assert isinstance(caught.value, sr.Error)
    assert sr.System(blocks[0] | blocks[1]).reliability() == 0.75


@pytest.mark.parametrize(
    "limit", [["--time-limit", 2], ["--memory-limit", "90MB", "--time-limit", 3]]
)
def test_a_limit_leaves_bounds(hard_file, limit):
    done = run("analyze", hard_file, "--json", *limit)
    answer = json.loads(done.stdout)
    assert (answer["method"], answer["points"][0]["unreliability"]) == ("bounds", None)
    low, high = answer["points"][0]["unreliability_bounds"]
    # By Bonferroni's inequalities, the truth is within 2% below the sum over the 900 cuts.
    assert 0 < low <= 900e-9
    assert 0.98 * 900e-9 <= high < 901e-9


def test_a_network_too_wide_to_finish_is_bounded():
    corners = [(0, 0), (19, 19)]
    system = sr.System(sr.network(nx.grid_2d_graph(20, 20), corners, link_reliability=0.999))
    # On a busy machine, even the bounds may need more than the first limit.
    for seconds in 2, 8, 32:
        with suppress(sr.TimeLimitError), sr.limits(seconds=seconds):
            answer = system.analyze()
            break
    low, high = answer.points[0]["unreliability_bounds"]
    # Two cuts of two links and four of three, as in any large grid.
    assert answer.method == ("numeric" if high <= low * (1 + 1e-8) else "bounds")
    assert 2e-6 < low < 2.0041e-6
    assert 2.0039e-6 < high < 1e-2


def test_no_answer_in_time_is_status_3(hard_file):
    done = run("importance", hard_file, "--time-limit", 0.5)
    assert done.returncode == 3
    assert "time limit" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_stops_the_kernel(hard_file):
    script = (
        "import sysrel as sr, sys\n"
        "from sysrel import budget\n"
        "def tell(doing, done):\n"
        "    if 'diagram' in doing: print(doing, flush=True)\n"
        "with budget.using(budget.Budget(progress=tell)):\n"
        "    try: sr.load(sys.argv[1]).reliability()\n"
        "    except KeyboardInterrupt: sys.exit(42)\n"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, hard_file], stdout=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=30)
    assert process.returncode == 42


@pytest.mark.parametrize("shares_a_block", [False, True])
def test_a_hundred_thousand_levels(shares_a_block):
    law = sr.Fixed(0.5)
    shared = sr.Block("shared", law)
    structure, expected = shared, [0.0, 1.0]
    for level in range(100_000):
        block = shared if shares_a_block and level % 30_000 == 9_998 else sr.Block(f"b{level}", law)
        structure = structure & block if level % 2 else structure | block
        chances = [0, 1] if block is shared else [0.5, 0.5]
        expected = [
            r * p if level % 2 else r + p - r * p for r, p in zip(expected, chances, strict=True)
        ]
    assert sr.System(structure).reliability() == pytest.approx(sum(expected) / 2, rel=1e-12)


def test_one_system_from_several_threads():
    def fresh():
        blocks = [sr.Block(f"b{i}", sr.Weibull(1 + i / 40, 1000)) for i in range(90)]
        return sr.System(sr.atleast(30, blocks[5:]) & bridge(*blocks[:5]))

    def ask(system):
        times = range(0, 900, 7)
        return (
            system.reliability(times).tolist(),
            system.mttf(),
            system.cuts(100).count,
            system.importance(100).to_dict(),
        )

    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(ask, [fresh()] * 12))
    assert answers == [ask(fresh())] * 12
