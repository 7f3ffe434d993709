"""Fitting several distributions to life data, and saying how far to trust them."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from scipy import special

from sysrel.design.fitting.answer import Fit, Ranking
from sysrel.design.fitting.bound import bound_of
from sysrel.design.fitting.families import FAMILIES, family_names
from sysrel.design.fitting.life_data import LifeData
from sysrel.design.fitting.likelihood import NoFit, find_peak
from sysrel.design.fitting.profile import likelihood_ends
from sysrel.errors import ModelError
from sysrel.messages import joined, message_of, say, say_count
from sysrel.numerics.arrays import Array
from sysrel.numerics.checks import check_fraction

_FEW_FAILURES = 10
_FAR_BEYOND = 2
"""An MTTF this many times the oldest age rests mostly on ages that nobody has seen."""


def fit_distributions(data: LifeData, laws: Iterable[str] | None, confidence: float) -> Ranking:
    check_fraction("confidence", confidence)
    if confidence in (0, 1):
        raise ModelError(
            say(
                "confidence is {confidence:g}; give a probability such as 0.95",
                confidence=confidence,
            )
        )
    fits, unavailable = {}, {}
    for name in family_names(laws or FAMILIES):
        try:
            fits[name] = _fit(name, data, confidence)
        except NoFit as reason:
            unavailable[name] = message_of(reason)
    if data.failures and not fits:
        reasons = joined((joined(each, ": ") for each in unavailable.items()), "; ")
        raise ModelError(
            say("no law fits ({reasons}); try another law, or more data", reasons=reasons),
            data.where,
        )
    fits = dict(sorted(fits.items(), key=lambda each: each[1].aic))
    return Ranking(
        time_unit=data.time_unit,
        failures=data.failures,
        running=data.units - data.failures,
        confidence=confidence,
        laws=fits,
        unavailable=unavailable,
        notes=[*data.notes, *_cautions(data, fits)],
        bound=None if data.failures else bound_of(data, confidence),
    )


def _fit(name: str, data: LifeData, confidence: float) -> Fit:
    if not data.failures:
        raise NoFit(say("a law can be fitted only to data with a failure"))
    peak = find_peak(name, data)
    likelihood, names = peak.likelihood, FAMILIES[name].parameters
    score = float(special.ndtri((1 + confidence) / 2))
    reach = score * np.sqrt(np.diag(peak.covariance))

    def named(point: Array) -> dict[str, float]:
        return dict(zip(names, likelihood.parameters(point).tolist(), strict=True))

    def between(lower: Array, upper: Array) -> dict[str, tuple[float, float]]:
        return {key: (named(lower)[key], named(upper)[key]) for key in names}

    return Fit(
        name=name,
        law=likelihood.law(peak.point),
        parameters=named(peak.point),
        intervals=between(peak.point - reach, peak.point + reach),
        likelihood_intervals=between(*likelihood_ends(peak, score)),
        log_likelihood=-likelihood.misfit(peak.point),
        time_unit=data.time_unit,
        _peak=peak,
    )


def _cautions(data: LifeData, fits: Mapping[str, Fit]) -> Iterator[str]:
    if data.has_late_entry:
        yield say_count(
            "{count} unit entered late, and counts only from its entry age.",
            "{count} units entered late, and each counts only from its entry age.",
            int(data.counts @ (data.entry > 0)),
        )
    if not data.failures:
        yield say(
            "With no failure there is only a bound. It rests on the assumed law, and the data "
            "say nothing of ages over {age:g} {unit}.",
            age=data.oldest,
            unit=data.time_unit,
        )
        return
    if data.failures < _FEW_FAILURES:
        yield say(
            "With fewer than {count} failures the intervals are rough, and the ranking says "
            "little. The likelihood-ratio intervals are the better ones.",
            count=_FEW_FAILURES,
        )
    if far := [name for name, fit in fits.items() if (fit.mttf or 0) > _FAR_BEYOND * data.oldest]:
        yield say(
            "Under {laws} the MTTF lies far beyond the data, which end at {age:g} {unit}. It is "
            "an extrapolation that the data cannot check; use the law only up to about that age.",
            laws=", ".join(far),
            age=data.oldest,
            unit=data.time_unit,
        )
