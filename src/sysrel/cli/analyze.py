import click

from sysrel.cli import options
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.results.result import Result
from sysrel.system import System
from sysrel.system.base import study_of

PLACE = 10


@click.command("analyze")
@options.time_option
@click.option(
    "--life", multiple=True, metavar="LEVEL", help="Add the time at which R falls to this."
)
@click.option("--all", "every_top", is_flag=True, help="Answer for every top of the model.")
@click.option("--phases", is_flag=True, help="Follow the model's phases: a point at each end.")
@click.option(
    "--sweep",
    metavar="NAME=VALUES",
    help="Answer for each value of a parameter: a,b,c or LOW..HIGH[:COUNT[:log]].",
)
@click.option("--require", is_flag=True, help="Exit with 1 unless every requirement is met.")
@options.estimates_option
@options.json_option
@options.table_output_option
@options.model_command()
def command(
    system: System,
    times: tuple[str, ...],
    life: tuple[str, ...],
    every_top: bool,
    phases: bool,
    sweep: str | None,
    require: bool,
    estimates: bool,
    as_json: bool,
    output: str | None,
) -> None:
    """Reliability, hazard, MTTF, availability and PFD.

    \b
    Example:
      sysrel analyze cooling.yaml --time 1y --life 0.9
      sysrel analyze contacts.yaml --sweep beta=0,0.05,0.1
    """
    if every_top and (phases or sweep is not None):
        raise click.UsageError(say("--all does not go with --phases or --sweep; leave one out"))
    if phases and (times or life):
        raise click.UsageError(
            say("--phases answers at each phase's end; leave out --time and --life")
        )
    if require and not study_of(system).model.requirements:
        message = say("the model has no requirements; add a `requirements` section")
        raise ModelError(message, study_of(system).model.where)
    when = options.parse_times(system, times)
    has_no_default = study_of(system).model.system is None and len(system.tops) > 1
    answer: Result
    if sweep is not None:
        [(name, values)] = options.assignments("--sweep", [sweep]).items()
        answer = system.sweep(name, values, when, life=life, phases=phases, estimates=estimates)
    elif phases:
        answer = system.analyze_phases(estimates=estimates)
    elif every_top or (has_no_default and not as_json):
        answer = system.analyze_all(when, life=life, estimates=estimates)
    else:
        answer = system.analyze(when, life=life, estimates=estimates)
    options.show(answer, as_json, output)
    if require and not _meets_all(answer):
        raise click.exceptions.Exit(1)


def _meets_all(answer: Result) -> bool:
    data = answer.to_dict()
    answers = data.get("sweep") or data.get("systems", {"": data}).values()
    return all(verdict["met"] for each in answers for verdict in each.get("requirements", ()))
