"""A worker process: a line of JSON in, a line of JSON out. It says when it is ready."""

import json
import os
import queue
import sys
import threading
import traceback
from pathlib import Path
from typing import Any

from sysrel.budget import limits, out_of_memory
from sysrel.errors import MOST_PROBLEMS_SHOWN, Error, ModelError, Problem
from sysrel.messages import say, speaking
from sysrel.studio import terms
from sysrel.studio.jobs import NAME, Jobs

_MOST_SECONDS = 120


@speaking(spell=terms.spell)
def answer(jobs: Jobs, job: str, arguments: dict[str, Any]) -> dict[str, Any]:
    try:
        with limits(seconds=_MOST_SECONDS):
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
    return {"problems": [_placed(each) for each in problems[:MOST_PROBLEMS_SHOWN]]}


def _placed(problem: Problem) -> dict[str, Any]:
    if problem.where is None or problem.where.file != NAME:
        return {"message": str(problem)}
    return {"message": str(problem.message), "line": problem.where.line}


def main() -> None:
    replies, sys.stdout = sys.stdout, sys.stderr
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        for line in sys.stdin.buffer:
            requests.put(line)
        # The server has gone, so work in hand has no reader.
        os._exit(0)

    jobs = Jobs(Path(sys.argv[1]) if sys.argv[1] else None)
    threading.Thread(target=listen, daemon=True).start()
    print("ready", file=replies, flush=True)
    while True:
        print(json.dumps(answer(jobs, *json.loads(requests.get()))), file=replies, flush=True)


if __name__ == "__main__":
    main()
