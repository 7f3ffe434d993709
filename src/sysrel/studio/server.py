"""The studio's routes, which are internal, and the checks that guard them."""

import asyncio
import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sysrel import examples
from sysrel.errors import Error, ModelError
from sysrel.messages import message_of, say, speaking
from sysrel.studio import terms
from sysrel.studio.document import ChangedOutside, Document
from sysrel.studio.lanes import Lanes
from sysrel.studio.questions import routes as questions

LOOPBACK = "127.0.0.1"
MOST_REQUEST_BYTES = 48 << 20
_STATIC = Path(__file__).parent / "static"
_MEDIA = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_LANE_OF_JOB = {
    "picture": "picture",
    "edit": "picture",
    "gates": "gates",
    "part": "editing",
    "records": "editing",
} | questions.LANE_OF_JOB
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Lets through only requests from the studio's own page, whose path starts with the token."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        suffix = "" if port == 80 else f":{port}"
        self._hosts = {LOOPBACK + suffix, "localhost" + suffix}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        own = f"http://{host}"
        is_post = scope.get("method") == "POST"
        if host not in self._hosts or headers.get("origin", "" if is_post else own) != own:
            return PlainTextResponse(say("The studio answers only its own page."), 403)
        token = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(token.encode(errors="replace"), self._token):
            return PlainTextResponse(
                say("Open the whole address that `sysrel serve` printed."), 403
            )
        size = headers.get("content-length", "")
        if is_post and not (size.isdecimal() and int(size) <= MOST_REQUEST_BYTES):
            return _problem(
                say("the model is over {most} MiB; use the command", most=MOST_REQUEST_BYTES >> 21),
                413,
            )
        return None


def application(document: Document, token: str, port: int) -> ASGIApp:
    lanes = Lanes(document.folder)
    files = {
        file.relative_to(_STATIC).as_posix(): file
        for file in _STATIC.rglob("*")
        if file.suffix in _MEDIA
    }

    async def static(request: Request) -> Response:
        if (file := files.get(request.path_params.get("name", "index.html"))) is None:
            return PlainTextResponse(say("There is no such page."), 404)
        return Response(file.read_bytes(), media_type=_MEDIA[file.suffix])

    async def call(request: Request) -> Response:
        job = request.path_params["job"]
        try:
            given = await request.json()
        except (ValueError, RecursionError):
            given = None
        if not isinstance(given, dict):
            return _problem(say("the request is not a JSON object"), 400)
        if job in _LANE_OF_JOB:
            return Response(
                await lanes.run(_LANE_OF_JOB[job], job, given), 200, media_type="application/json"
            )
        try:
            return _file_job(document, job, given)
        except Error as error:
            return _problem(message_of(error), 409 if isinstance(error, ChangedOutside) else 400)

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        lanes.warm("picture", "numbers", "editing")
        try:
            yield
        finally:
            await lanes.close()

    routes = [
        Route("/{token}/", static),
        Route("/{token}/call/{job}", call, methods=["POST"]),
        Mount("/{token}/ask", routes=questions.routes),
        Route("/{token}/{name:path}", static),
    ]
    app = Starlette(routes=routes, lifespan=lifespan)
    app.state.lanes, app.state.document = lanes, document
    return Guard(app, token, port)


def _file_job(document: Document, job: str, given: dict[str, Any]) -> Response:
    if job == "open":
        shipped = [
            {"name": name, "description": examples.description(name), "text": examples.text(name)}
            for name in examples.names()
        ]
        return JSONResponse(document.read() | {"examples": shipped, "draft": document.draft()})
    if job == "revision":
        return JSONResponse({"revision": document.revision()})
    text, revision = given.get("text"), given.get("revision")
    if job == "save" and isinstance(text, str) and isinstance(revision, str):
        return JSONResponse({"revision": document.save(text, revision)})
    if job == "draft" and isinstance(text, str | None):
        document.keep_draft(text, str(revision))
        return JSONResponse({})
    if job == "save_as" and isinstance(text, str) and isinstance(name := given.get("name"), str):
        return JSONResponse({"revision": document.save_as(text, name)})
    return _problem(say("there is no such request"), 404)


@speaking(spell=terms.spell)
def _problem(message: str, status: int) -> Response:
    return JSONResponse({"problems": [{"message": str(message)}]}, status)


def run(
    path: str | os.PathLike[str] | None, port: int, browser: bool, announce: Callable[[str], None]
) -> None:
    document = Document(path)
    document.read()
    try:
        listener = socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError):
        raise ModelError(
            say("cannot listen on port {port}; choose another, or leave it out", port=port)
        ) from None
    with listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        app = application(document, token, port)
        config = uvicorn.Config(
            app, log_level="critical", ws="none", proxy_headers=False, timeout_graceful_shutdown=1
        )
        address = f"http://{LOOPBACK}:{port}/{token}/"
        announce(address)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            asyncio.run(uvicorn.Server(config).serve([listener]))
