"""A worker process: a line of JSON in, a line of JSON out. It says when it is ready."""

import json
import os
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from sysrel.budget import limits, out_of_memory
from sysrel.errors import MOST_PROBLEMS_SHOWN, Error, ModelError, Problem
from sysrel.languages import catalogue_of, code_of
from sysrel.messages import say, speaking, spoken_language
from sysrel.studio import terms
from sysrel.studio.building.jobs import NAME
from sysrel.studio.jobs import Jobs
from sysrel.studio.questions.speech import with_labels

_MOST_SECONDS = 120
# A question has a button that stops it, so it may take longer.
_MOST_SECONDS_OF = {"ask": 3600}


def answer(jobs: Jobs, job: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """The job's reply, in the language that the page names."""
    language = code_of(str(arguments.pop("language", ""))) or spoken_language()
    with speaking(spell=terms.spell, catalogue=catalogue_of(language)):
        return _answer(jobs, job, arguments)


def _answer(jobs: Jobs, job: str, arguments: dict[str, Any]) -> dict[str, Any]:
    try:
        with limits(seconds=_MOST_SECONDS_OF.get(job, _MOST_SECONDS)):
            reply: dict[str, Any] = getattr(jobs, job)(**arguments)
            return reply
    except ModelError as error:
        problems = error.problems
    except Error as error:
        problems = (Problem(str(error)),)
    except MemoryError:
        problems = (Problem(str(out_of_memory(say("working")))),)
    except Exception as error:
        traceback.print_exc()
        problems = (
            Problem(say("sysrel failed with {error}; please report this", error=repr(error))),
        )
    edited = _edited_keys(arguments)
    return {"problems": [_placed(each, job, edited) for each in problems[:MOST_PROBLEMS_SHOWN]]}


def _edited_keys(arguments: dict[str, Any]) -> list[str]:
    """The keys of a block, or the sections, that a form or the table asked to change."""
    # The request may be the very thing that is wrong.
    with suppress(TypeError, ValueError, AttributeError, KeyError):
        in_cells = [key.partition(".")[0] for _, key, _ in arguments.get("cells", ())]
        named = *arguments.get("entry", ())[:1], arguments.get("action")
        return list(map(str, (*arguments.get("changes", ()), *in_cells, *named)))
    return []


def _placed(problem: Problem, job: str, edited: list[str]) -> dict[str, Any]:
    if problem.where is None:
        return {"message": with_labels(problem.message, edited)}
    if problem.where.file != NAME:
        return {"message": with_labels(str(problem))}
    # A problem that is shown beside the text names the text's own keys.
    message = str(problem.message) if job == "picture" else with_labels(problem.message)
    return {"message": message, "line": problem.where.line}


def main() -> None:
    folder, server = sys.argv[1:]
    replies, sys.stdout = sys.stdout, sys.stderr

    def end_with_the_server() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(int(server)).wait()
        os._exit(0)

    # Only this thread may read standard input. On Windows, while another thread waits on it,
    # loading a compiled library such as SciPy hangs.
    threading.Thread(target=end_with_the_server, daemon=True).start()
    jobs = Jobs(Path(folder) if folder else None)
    print("ready", file=replies, flush=True)
    for line in sys.stdin.buffer:
        print(json.dumps(answer(jobs, *json.loads(line))), file=replies, flush=True)


if __name__ == "__main__":
    main()
