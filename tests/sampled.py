"""What the tests of simulation share."""

import math

import sysrel as sr


def load_text(folder, text):
    path = folder / "model.yaml"
    path.write_text(text, "utf-8")
    return sr.load(path)


def errors_off(fields, name, truth):
    """How many standard errors an estimate is from the truth, judged by that side's interval."""
    value, (low, high) = fields[name], fields[f"{name}_interval"]
    if math.isclose(value, truth, rel_tol=1e-9):
        return 0.0
    reach = high - value if truth > value else value - low
    return 1.96 * abs(truth - value) / reach if reach else math.inf


def assert_near(fields, **truths):
    off = {name: errors_off(fields, name, truth) for name, truth in truths.items()}
    wrong = {name: (fields[name], truths[name]) for name in off if not off[name] < 4}
    assert not wrong, f"estimates and truths: {wrong}"


def covers(fields, name, truth):
    low, high = fields[f"{name}_interval"]
    return low <= truth <= high
