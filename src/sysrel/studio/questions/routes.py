"""The routes of the questions, which the server mounts at `ask/`, behind its guards."""

from starlette.routing import Route

LANE_OF_JOB = {"numbers": "numbers", "causes": "numbers", "convert": "editing", "report": "report"}
"""The jobs that `call/JOB` passes to a worker, each with its lane."""

routes: list[Route] = []
