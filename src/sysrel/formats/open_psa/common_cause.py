"""Common-cause groups, which also give their members a probability."""

import math

from sysrel.distributions.base import Distribution
from sysrel.distributions.time_formula import depends_on_time, distribution_of
from sysrel.errors import ModelError, unknown
from sysrel.formats.names import shorten
from sysrel.formats.open_psa.definitions import Definitions, Scope
from sysrel.formats.open_psa.documents import Documents, content_of, description_of
from sysrel.formats.open_psa.expressions import Expressions
from sysrel.formats.xml_tree import Element
from sysrel.messages import say
from sysrel.model.common_cause import CommonCause

MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}


def read_group(
    documents: Documents,
    expressions: Expressions,
    name: str,
    definition: tuple[Element, Scope],
    members: list[str],
) -> tuple[CommonCause, Distribution]:
    element, scope = definition
    spelt = element.get("model", "")
    model = {tag.lower(): key for tag, key in MODELS.items()}.get(spelt.lower())
    if model is None:
        raise ModelError(unknown(say("common-cause model"), shorten(spelt), MODELS))
    parts = content_of(element)
    holders = [
        each for part in parts for each in (content_of(part) if part.tag == "factors" else [part])
    ]
    for holder in holders:
        is_direct = holder in parts and holder.tag in ("members", "distribution")
        if holder.tag != "factor" and not is_direct:
            raise documents.error(
                say("<{tag}> has no place in a group; remove it", tag=holder.tag), holder
            )
    distributions = element.findall("distribution")
    if len(distributions) != 1:
        raise ModelError(
            say("group '{name}' needs one <distribution>; give its members' probability", name=name)
        )
    distribution = distribution_of(expressions.number(distributions[0], scope, name))

    first = {"beta": len(members), "mgl": 2}.get(model, 1)
    by_level: dict[int, float] = {}
    level = first - 1
    for holder in (each for each in holders if each.tag == "factor"):
        written = holder.get("level", "").strip() if model != "beta" else ""
        level = int(written) if written.isdecimal() and len(written) < 9 else level + 1
        if (
            level in by_level
            or not first <= level <= len(members)
            or (written and not written.isdecimal())
        ):
            raise documents.error(
                say(
                    "this factor's level is repeated or out of range; give one factor for each "
                    "level from {first} to {count}",
                    first=first,
                    count=len(members),
                ),
                holder,
            )
        by_level[level] = expressions.number(holder, scope, f"{name}.factor{level}")
        if depends_on_time(by_level[level]):
            raise documents.error(say("a factor depends on time; give it a number"), holder)
    levels = range(first, max(by_level, default=first) + 1)
    if missing := [level for level in levels if level not in by_level]:
        raise ModelError(
            say(
                "group '{name}' has no factor for level {missing}; give one",
                name=name,
                missing=missing[0],
            )
        )
    factors = tuple(by_level[level] for level in levels)
    if model == "alpha" and all(0 <= each <= 1 for each in factors) and any(factors):
        # The shares depend only on the ratios of the factors.
        if not math.isclose(total := sum(factors), 1, rel_tol=1e-9):
            documents.warn(
                say("The alpha factors of {names} are scaled to add up to 1.", names=""), name
            )
        if total != 1 or any(type(each) is not float for each in factors):
            factors = tuple(each / total for each in factors)
    group = CommonCause(
        tuple(members),
        name=name,
        split="probability",
        label=description_of(element)[0],
        where=documents.where(element),
        **{model: factors[0] if model == "beta" else factors},  # type: ignore[arg-type]
    )
    return group, distribution


def check_members(documents: Documents, definitions: Definitions, used: set[str]) -> None:
    """Being listed declares a member, so a slip in its name would make a new event."""
    spellings = {name.casefold(): name for name in used}
    for _, _, members in definitions.groups:
        for name in (each for each in members if each not in used):
            element = definitions.of["basic-event"][name][0]
            meant = spellings.get(name.casefold())
            if meant is not None and meant not in members and element.tag != "define-basic-event":
                message = say(
                    "no gate uses the common-cause member '{name}'; did you mean '{guess}'?",
                    name=name,
                    guess=meant,
                )
                documents.problems.add(message, documents.where(element))
            documents.warn(
                say("No gate uses these common-cause members, so check them: {names}.", names=""),
                name,
            )
