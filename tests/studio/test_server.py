import asyncio
import json

import pytest

from sysrel.studio.document import Document
from sysrel.studio.lanes import Lanes

httpx = pytest.importorskip("httpx")
pytest.importorskip("starlette")

ORIGIN = "http://127.0.0.1:8123"
MODEL = "blocks:\n  a: {reliability: 0.9}\nsystem: a\n"


def client_of(path):
    """Requests go straight to the application, through no socket."""
    from sysrel.studio.server import application

    transport = httpx.ASGITransport(application(Document(path), "token", 8123))

    def request(method, address, headers=(("origin", ORIGIN),), **given):
        async def send():
            async with httpx.AsyncClient(transport=transport, base_url=ORIGIN) as client:
                return await client.request(method, address, headers=dict(headers), **given)

        return asyncio.run(send())

    return request


def test_only_the_page_with_the_token_is_answered(tmp_path):
    request = client_of(tmp_path / "model.yaml")
    page = request("GET", "/token/", {})
    assert "script-src 'self'" in page.headers["content-security-policy"]
    assert page.text.count("<script") == page.text.count('<script type="module" src=') == 1
    assert request("GET", "/token/server.py").status_code == 404
    save = {"json": {"text": MODEL, "revision": "absent"}}
    refused = [
        request("GET", "/"),
        request("GET", "/toke/main.js"),
        request("GET", "/token/", {"host": "example.test:8123"}),
        request("POST", "/wrong/call/save", **save),
        request("POST", "/token/call/save", {}, **save),
        request("POST", "/token/call/save", {"origin": "http://example.test"}, **save),
    ]
    assert [each.status_code for each in refused] == [403] * 6
    assert list(tmp_path.iterdir()) == []
    assert request("POST", "/token/call/save", **save).status_code == 200
    assert (tmp_path / "model.yaml").read_text() == MODEL


def test_saving_keeps_line_ends_and_never_overwrites_an_outside_change(tmp_path):
    path = tmp_path / "model.yaml"
    path.write_bytes(b"\xef\xbb\xbf# one\r\n")
    request = client_of(path)
    opened = request("POST", "/token/call/open", json={}).json()
    saved = request(
        "POST", "/token/call/save", json={"text": "# два\n", "revision": opened["revision"]}
    )
    assert path.read_bytes() == "\ufeff# два\r\n".encode()
    path.write_text("# theirs\n")
    again = request("POST", "/token/call/save", json={"text": "# mine\n", **saved.json()})
    assert (again.status_code, path.read_text()) == (409, "# theirs\n")


@pytest.mark.parametrize("name", [None, "parts.csv"])
def test_nothing_is_written_without_a_model_file(name, tmp_path):
    (tmp_path / "parts.csv").write_text("name,rate\na,1\n")
    request = client_of(name and tmp_path / name)
    reply = request("POST", "/token/call/save", json={"text": MODEL, "revision": "absent"})
    assert (reply.status_code, (tmp_path / "parts.csv").read_text()) == (400, "name,rate\na,1\n")


def test_a_newer_request_stops_the_older_work():
    size = range(22)
    links = [f"n{i}_{j} -[e{i}_{j}]- n{i + 1}_{j}" for i in size for j in size]
    links += [f"n{i}_{j} -[f{i}_{j}]- n{i}_{j + 1}" for i in size for j in size]
    network = {"network": links, "junctions": "n[0..22]_[0..22]", "terminals": "n0_0, n21_21"}
    blocks = {"e[0..21]_[0..21], f[0..21]_[0..21]": {"reliability": 0.9}}
    grid = json.dumps({"blocks": blocks, "system": network})

    async def both():
        lanes = Lanes(None)
        await lanes.run("lane", "numbers", {"text": MODEL, "system": ""})
        heavy = asyncio.create_task(lanes.run("lane", "numbers", {"text": grid, "system": ""}))
        await asyncio.sleep(0.2)
        try:
            light = await lanes.run("lane", "numbers", {"text": MODEL, "system": ""})
            return json.loads(await heavy), json.loads(light)
        finally:
            await lanes.close()

    heavy, light = asyncio.run(asyncio.wait_for(both(), 60))
    assert heavy == {"superseded": True}
    assert light["measures"][0]["texts"] == ["0.9"]
