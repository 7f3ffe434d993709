import _thread
import json
import multiprocessing
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from click.testing import CliRunner
from sampled import assert_near
from scipy import stats

import sysrel as sr
from sysrel import budget
from sysrel.cli.root import root

PLANT = """
blocks:
  a, b, c: {rate: 0.01, repair_rate: 0.1}
system: atleast(2, a, b, c)
repair_crews: 1
"""


def plant(life=None):
    life = life or sr.Exponential(0.01)
    blocks = [sr.Block(name, life, repair=sr.Exponential(0.1)) for name in "abc"]
    return sr.System(sr.atleast(2, blocks), repair_crews=1)


def rare():
    return sr.System(sr.atleast(3, (sr.Block(name, sr.Fixed(0.9999)) for name in "abcdef")))


@pytest.mark.parametrize("goal", [{"runs": 50_000}, {"precision": 0.1}])
@pytest.mark.parametrize("make", [plant, rare])
def test_one_seed_gives_one_answer_on_any_number_of_workers(make, goal):
    one, three, other = (
        make().simulate(100, seed=seed, workers=workers, **goal).to_dict()
        for seed, workers in [(5, 1), (5, 3), (6, 1)]
    )
    assert one == three != other


def test_the_seed_that_was_chosen_is_told_and_repeats():
    first = plant().simulate(100, runs=1000)
    assert f"seed {first.seed}" in repr(first)
    assert plant().simulate(100, runs=1000, seed=first.seed).to_dict() == first.to_dict()


def test_other_processes_give_the_same_answer():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        for system, goal in [
            (plant(stats.gamma(2, scale=50)), {"runs": 9000}),
            (rare(), {"precision": 0.1}),
        ]:
            there = system.simulate(100, seed=5, scheduler=executor, **goal)
            assert there.to_dict() == system.simulate(100, seed=5, **goal).to_dict()


def test_a_cluster_that_loses_a_worker_gives_the_same_answer():
    distributed = pytest.importorskip("distributed")
    options = {"runs": 600_000, "seed": 5}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as cluster:
        ended = threading.Event()
        victim = next(iter(cluster.workers.values()))

        def end_a_busy_worker(*_):
            state = cluster.scheduler.workers.get(victim.worker_address)
            if not ended.is_set() and cluster.scheduler.n_tasks > 8 and state and state.processing:
                ended.set()
                victim.process.process._process.kill()

        with budget.using(budget.Budget(progress=end_a_busy_worker)):
            there = plant().simulate(100, scheduler=cluster.scheduler_address, **options)
    assert ended.is_set()
    assert there.to_dict() == plant().simulate(100, **options).to_dict()


def test_an_executor_that_has_been_shut_down_is_an_error_of_ours():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(sr.Error, match="workers failed"):
        plant().simulate(100, scheduler=executor)


def test_ctrl_c_gives_the_estimate_so_far():
    calls = []

    def interrupt_once_under_way(doing, done):
        if done and not calls:
            calls.append(_thread.interrupt_main())

    with budget.using(budget.Budget(progress=interrupt_once_under_way)):
        answer = plant().simulate(100, runs=10**12, seed=1)
    assert not answer.is_complete
    assert "interrupted" in answer.notes[0]
    assert_near(answer.points[0], reliability=0.6820309975887)
    assert not [each for each in threading.enumerate() if each.name.startswith("sysrel")]


def test_a_time_limit_gives_the_estimate_so_far():
    system, started = plant(), time.monotonic()
    with sr.limits(seconds=1.5):
        answer = system.simulate(100, runs=10**12, seed=1)
    assert 0 < answer.runs < 10**12
    assert "time limit" in answer.notes[0]
    assert time.monotonic() - started < 30


def test_memory_does_not_grow_with_the_runs():
    system, peaks = sr.System(sr.Block("a", sr.Fixed(0.999))), []
    for runs in 10**6, 10**10:
        tracemalloc.start()
        system.simulate(runs=runs, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 200_000


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    script = tmp_path / "script.py"
    script.write_text("import sysrel\nprint(sysrel.load('plant.yaml').simulate(9, workers=2).runs)")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "100000\n", done.stderr


@pytest.fixture
def command(tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    return lambda *words: CliRunner().invoke(
        root, ["simulate", str(tmp_path / "plant.yaml"), *words]
    )


def test_the_command_is_the_call(command):
    result = command("--time", "100", "--runs", "2e3", "--seed", "4", "--json")
    assert json.loads(result.stdout) == plant().simulate(100, runs=2000, seed=4).to_dict()


@pytest.mark.parametrize(
    "words",
    [
        ("--runs", "0"),
        ("--runs", "1.5"),
        ("--runs", "10,000"),
        ("--precision", "0"),
        ("--precision", "5"),
        ("--seed", "-1"),
        ("--workers", "0"),
        ("--time", "-1"),
        ("--phases",),
    ],
)
def test_bad_options_are_refused(command, words):
    result = command(*words)
    assert (result.exit_code, result.stdout) == (2, "")
