"""The simulator and the exact engines share no solved curve, so each checks the other."""

import pytest
from sampled import assert_near, load_text

BRIDGE = '{network: ["in -> a -> j -> c -> out", "in -> b -> k -> d -> out", "j -- e -- k"], junctions: [j, k]}'  # fmt: skip  # noqa: E501
WEAR = "life: {law: weibull, shape: 2, scale: 100}"
SLOW = "repair: {law: lognormal, mu: 2, sigma: 0.5}"


def model(system, more="", **blocks):
    lines = [f"  {', '.join(names.split('_'))}: {{{data}}}" for names, data in blocks.items()]
    return "\n".join(["blocks:", *lines, f"system: {system}", more, ""])


def shared(members, factors):
    return f"common_cause: [{{members: [{members}], {factors}}}]"


MODELS = {
    "every law": model(
        "atleast(4, a, b, c, d, e, f, g)",
        a=WEAR,
        b="life: {law: lognormal, median: 80, sigma: 1}",
        c="life: {law: normal, mean: 70, sd: 50}",
        d="life: {law: gamma, shape: 0.5, scale: 200}",
        e="life: {law: dn, mean: 100, cv: 0.7}",
        f="life: {law: dm, median: 90, shape: 0.5}",
        g="life: {law: hazard, points: [[0, 0.02], [20, 0], [60, 0.01]]}",
    ),
    "not": model("xor(a, b) & c | ~d & a", a_b_c_d="rate: 0.01"),
    "duty": model(
        "a | b",
        a=f"{WEAR}, duty: 0.5, off_rate: 0.002",
        b="rate: 0.01, cycle_rate: 1, failure_per_cycle: 0.003",
    ),
    "fixed beside lives": model("a & (b | c)", a="rate: 0.01", b="reliability: 0.7", c=WEAR),
    "alpha factors": model(
        "atleast(2, a, b, c)", shared("a, b, c", "alpha: [0.7, 0.2, 0.1]"), a_b_c=WEAR
    ),
    "cold standby": model("{standby: [a, b, c]}", a_b_c=WEAR),
    "warm standby and a switch": model(
        "{standby: [a, b, c], switch: s, switch_success: 0.9}",
        a_b_c="rate: 0.02, dormant_rate: 0.005",
        s="rate: 0.003",
    ),
    "warm standby that wears": model(
        "{standby: [a, b], switch: s}",
        a=WEAR,
        b=f"{WEAR}, dormant: {{law: weibull, shape: 1.5, scale: 200}}",
        s="rate: 0.003",
    ),
    "hot standby": model("{standby: [a, b], switch_success: 0.8}", a_b=f"{WEAR}, dormant: hot"),
    "two active": model(
        "{standby: [a, b, c, d], active: 2, switch_success: 0.9}",
        a_c="rate: 0.01",
        b_d="rate: 0.03, dormant_rate: 0.004",
    ),
    "fixed units": model(
        "{standby: [p, q], switch: s}",
        "diagrams: {p: a & c, q: b & d}",
        a_b="rate: 0.01",
        c_d_s="reliability: 0.8",
    ),
    "nested standby": model(
        "{standby: [p, q], switch_success: 0.9}",
        "diagrams: {p: {standby: [a, b]}, q: {standby: [c, d], switch_success: 0.7}}",
        a_b_c_d="rate: 0.03, dormant_rate: 0.01",
    ),
    "a spare that stands outside": model(
        "g & (b | c)", "diagrams: {g: {standby: [a, b]}}", a_b_c="rate: 0.01"
    ),
    "standby under a shock": model(
        "{standby: [a, b, c]}", shared("a, b, c", "mgl: [0.3, 0.4]"), a_b_c="rate: 0.02"
    ),
    "load sharing": model(
        "{load_sharing: [a, b, c], factors: [1.5, 3]}", a="rate: 0.02", b_c="rate: 0.007"
    ),
    "load sharing under a shock": model(
        "{load_sharing: [a, b, c], factors: [1.5, 3]}",
        shared("a, b", "beta: 0.3"),
        a_b_c="rate: 0.01",
    ),
    "load sharing that waits": model(
        "{standby: [a, g]}",
        "diagrams: {g: {load_sharing: [b, c], factors: [4]}}",
        a_b_c="rate: 0.02, dormant_rate: 0.01",
    ),
    "contacts": model(
        BRIDGE, shared("a, b, c, d, e", "beta: 0.2"), a_b_c_d_e="rate: 0.01, short_fraction: 0.3"
    ),
    "contacts beside a plain block": model(
        "(a | b) & c | d", a_b=f"{WEAR}, short_fraction: 0.4", c="open: 0.1, short: 0.3", d=WEAR
    ),
    "fixed contacts under a shock": model(
        "a & b | c", shared("a, b, c", "beta: 0.4"), a_b_c="open: 0.2, short: 0.3"
    ),
    "repair": model(BRIDGE, a_c="rate: 0.01, mttr: 10", b_d_e="rate: 0.02, mttr: 5"),
    "repair of some": model("a & (b | c)", a="rate: 0.002", b_c="rate: 0.03, mttr: 10"),
    "repair under not": model("a & ~b | c", a_b_c="rate: 0.02, mttr: 10"),
    "repair by any law": model("a | b", a_b=f"{WEAR}, {SLOW}"),
    "one crew": model(
        "atleast(2, a, b, c)",
        "repair_crews: 1",
        a="rate: 0.02, mttr: 20",
        b_c="rate: 0.01, mttr: 5",
    ),
    "two crews": model(
        BRIDGE, "repair_crews: 2", a_c="rate: 0.02, mttr: 20", b_d_e="rate: 0.03, mttr: 8"
    ),
    "a shock takes a crew": model(
        "a | b | c",
        shared("a, b, c", "beta: 0.3") + "\nrepair_crews: 1",
        a_b_c="rate: 0.02, mttr: 10",
    ),
    "repaired standby": model(
        "{standby: [a, b, c], switch: s, switch_success: 0.8}",
        "repair_crews: 1",
        a="rate: 0.04, mttr: 10",
        b_c="rate: 0.02, mttr: 20, dormant_rate: 0.005",
        s="rate: 0.01, mttr: 15",
    ),
    "repaired chains, two active": model(
        "{standby: [p, c, d], active: 2, switch_success: 0.8}",
        "diagrams: {p: a & b}",
        a_b="rate: 0.01, mttr: 10, dormant_rate: 0.002",
        c_d="rate: 0.02, mttr: 20",
    ),
    "repaired load sharing": model(
        "{load_sharing: [a, b, c], factors: [1.5, 3], needed: 2}", a_b_c="rate: 0.01, mttr: 10"
    ),
    "state graph": model(
        "g | b",
        g="markov: {start: ok, up: [ok, worn], transitions: "
        "[[ok, worn, 0.05], [worn, ok, 0.02], [worn, dead, 0.04], [dead, ok, 0.1]]}",
        b="rate: 0.02, mttr: 10",
    ),
    "proof tests": model(
        "a | b",
        a="rate: 0.01, proof_test: {interval: 30}",
        b=f"{WEAR}, proof_test: {{interval: 40, first: 15, coverage: 0.8}}",
    ),
    "diagnostics and repair": model(
        "atleast(2, a, b, c)",
        shared("a, b, c", "beta: 0.2"),
        a_b="rate: 0.01, mttr: 4, diagnostic_coverage: 0.6, proof_test: {interval: 30}",
        c="rate: 0.01, mttr: 4, diagnostic_coverage: 0.6, proof_test: {interval: 30, first: 10}",
    ),
    "diagnostics without repair": model(
        "a & b",
        "time_unit: d",
        a="rate: 0.01, diagnostic_coverage: 0.6, proof_test: {interval: 30, coverage: 0.9}",
        b="rate: 0.003, proof_test: {interval: 45}",
    ),
}

PHASES = """
diagrams: {p1: a + b.c, p2: 'atleast(2, a, b, c)', p3: b + c}
environments:
  harsh: {factor: 3}
  odd: {factor: 0.5, blocks: {b: {rate: 0.01}}}
phases:
  - {name: one, duration: 30, system: p1}
  - {name: two, duration: 10, system: p2, environment: harsh}
  - {name: three, duration: 40, system: p3, environment: odd}
"""


def compare(estimates, exact):
    """The names that both give a number for, all of which must agree."""
    both = {
        name: truth
        for name, truth in (exact or {}).items()
        if isinstance(truth, float) and (estimates or {}).get(f"{name}_interval")
    }
    assert_near(estimates, **both)
    return set(both)


def compare_answers(estimates, exact):
    names = compare(estimates, exact) | compare(estimates["steady"], exact.get("steady"))
    for ours, theirs in zip(estimates["points"], exact["points"], strict=True):
        names |= compare(ours, theirs)
    return names


@pytest.mark.parametrize("name", MODELS)
def test_estimates_are_within_four_standard_errors(name, tmp_path):
    system, times = load_text(tmp_path, MODELS[name]), [25, 60, 120]
    estimates = system.simulate(times, runs=30_000, seed=1).to_dict()
    names = compare_answers(estimates, system.analyze(times).to_dict())
    assert names & {"unreliability", "unavailability"}


@pytest.mark.parametrize("more", ["", shared("a, c", "beta: 0.3")])
def test_phases(more, tmp_path):
    text = model("p1", PHASES + more, a_c=WEAR, b="life: {law: gamma, shape: 2, scale: 40}")
    system = load_text(tmp_path, text)
    estimates = system.simulate(phases=True, runs=100_000, seed=1).to_dict()
    assert [point["phase"] for point in estimates["points"]] == ["one", "two", "three"]
    assert "unreliability" in compare_answers(estimates, system.analyze_phases().to_dict())
