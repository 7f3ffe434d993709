import json
import math
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from decimal import Decimal

import pytest
from click.testing import CliRunner

import sysrel as sr
from sysrel import examples
from sysrel.cli.root import root

playwright = pytest.importorskip("playwright.sync_api")
pytest.importorskip("uvicorn")
expect = playwright.expect
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    path = tmp_path_factory.mktemp("studio") / "plant.yaml"
    command = [sys.executable, "-m", "sysrel", "serve", "--no-browser", str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with playwright.sync_playwright() as driver:
                expect.set_options(timeout=30_000)
                yield (
                    driver.chromium.launch(executable_path=CHROMIUM),
                    server.stdout.readline().strip(),
                    path,
                )
        finally:
            server.terminate()


@contextmanager
def studio(served, text, **options):
    """The page on a file with this text. It must raise no error and ask no other server."""
    browser, address, path = served
    path.write_text(text, "utf-8")
    path.with_suffix(".yaml.draft").unlink(missing_ok=True)
    page, faults = browser.new_page(viewport={"width": 1366, "height": 650}, **options), []
    page.set_default_timeout(15_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
    page.on(
        "dialog",
        lambda dialog: (
            dialog.accept()
            if dialog.type == "beforeunload"
            else (faults.append(dialog.message), dialog.dismiss())
        ),
    )
    page.goto(address)
    yield page, path
    page.close()
    assert faults == []


def block(page, name):
    return page.locator(f"#canvas .item[data-name={json.dumps(name)}]")


def answer(page):
    return page.locator(".figure b").first


def ready(page):
    page.wait_for_selector(
        "#stage:not(.stale) #inspector:not([inert], [aria-busy=true])", state="attached"
    )


def press(page, selector):
    page.click(selector)
    ready(page)


def pick(page, first, *more):
    for name in (first, *more):
        block(page, name).locator("rect").first.click(
            position={"x": 8, "y": 8}, modifiers=["Shift"] * (name != first)
        )
        ready(page)


def drop(page, name):
    """Drag what is under the pointer to the right side of this block."""
    page.mouse.down()
    box = block(page, name).bounding_box()
    page.mouse.move(box["x"] + box["width"] - 5, box["y"] + box["height"] / 2, steps=3)
    page.mouse.up()


def saved_answer(page, path):
    page.keyboard.press("Control+s")
    expect(page.locator("#file-state")).to_have_text("saved")
    return json.loads(CliRunner().invoke(root, ["analyze", str(path), "--json"]).stdout)


def expect_figure(page, name, value):
    """The page shows this value, to its last digit, and that is the fourth or a later one."""
    shown = page.locator("#results:not(.stale) .figure", has=page.get_by_text(name, exact=True))
    text = shown.locator("b").first.inner_text()
    half_a_digit = 0.5 * 10.0 ** Decimal(text).as_tuple().exponent
    assert float(text) == pytest.approx(value, abs=min(half_a_digit, 5e-4 * value))


def fill(page, **fields):
    for name, value in fields.items():
        page.fill(f"#fields [name={name}]", value)
    page.click("#apply")
    ready(page)
    expect(page.locator("#selected")).to_have_text(fields["name"])


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    return download.value.path().read_text("utf-8")


def test_failing_blocks_cuts_and_the_slider(served):
    with studio(served, examples.text("cooling")) as (page, _):
        page.click("#mode-fail")
        block(page, "P-101A").click()
        expect(block(page, "P-101A")).to_have_class(re.compile("failed"))
        expect(page.locator("#verdict")).to_have_text("The system survives")
        block(page, "P-101B").click()
        expect(page.locator("#verdict")).to_have_text("The system fails")
        page.get_by_role("button", name="sensor1, sensor3").click()
        expect(page.locator(".is-block.failed title")).to_have_text(
            [re.compile(f"^sensor{n}") for n in "13"]
        )
        page.locator("#time").fill("0")
        expect(answer(page)).to_have_text("0.995")
        expect(page.locator("#weakest .name").first).to_have_text("valve")


def test_errors_stand_at_their_lines_and_outside_changes_are_kept(served):
    text = "blocks:\n  a: {reliability: 0.9}\nsystem: a\n"
    with studio(served, text) as (page, path):
        expect(answer(page)).to_have_text("0.9")
        page.click("#tab-text")
        page.fill("#text", text.replace("reliability", "reliabilty"))
        expect(page.locator("#problems")).to_contain_text("Line 2unknown key 'reliabilty'")
        expect(page.locator("#backdrop .wrong")).to_contain_text("reliabilty")
        page.fill("#text", text.replace("0.9", "0.5"))
        expect(answer(page)).to_have_text("0.5")
        path.write_text(text.replace("0.9", "0.7"))
        expect(page.locator("#outside")).to_be_visible()
        page.keyboard.press("Control+s")
        assert "0.5" in downloaded(page, "#conflict [value=download]")
        assert "0.7" in path.read_text()


def test_a_dropped_file_is_converted_and_its_names_stay_text(served):
    name = "<script>alert(1)</script><img src=x>"
    with studio(served, "") as (page, path):
        expect(page.locator("#welcome")).to_be_visible()
        files = page.evaluate_handle(
            "text => { const d = new DataTransfer();"
            " d.items.add(new File([text], 'parts.csv')); return d }",
            f"name,reliability\n{name},0.9\nb,0.5\n",
        )
        page.dispatch_event("body", "drop", {"dataTransfer": files})
        expect(page.locator("#columns")).to_contain_text(name)
        page.click("#columns [value=accept]")
        expect(answer(page)).to_have_text("0.45")
        block(page, name).click()
        for place in "#selected", "#weakest", "#cuts", "#backdrop", "#canvas":
            expect(page.locator(place)).to_contain_text(name)
        assert page.locator("main script, main img").count() == 0
        assert name in downloaded(page, "#save")
        report = downloaded(page, "#report")
        assert ("&lt;script&gt;" in report, "<script" in report, path.read_text()) == (
            True,
            False,
            "",
        )


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_page_works_by_keyboard_in_either_theme(served, scheme):
    text = "blocks:\n  a, b: {reliability: 0.5}  # alike\nsystem: a & b\n"
    with studio(served, text, color_scheme=scheme) as (page, _):
        expect(answer(page)).to_have_text("0.25")
        expect(block(page, "b")).to_be_visible()
        page.focus("#zoom-in")
        for key in "Tab", "ArrowRight", "Enter":
            page.keyboard.press(key)
        expect(page.locator("#add-series")).to_be_focused()
        for key in "Tab", "Enter":
            page.keyboard.press(key)
        expect(answer(page)).to_have_text("0.375")
        expect(page.locator("#text")).to_have_value(re.compile("# alike"))
        page.keyboard.press("Control+z")
        expect(page.locator("#text")).to_have_value(text)
        colours = page.evaluate(
            "['.ink', '.paper'].map(part => getComputedStyle(document.querySelector(part)).fill)"
        )
        ink, paper = (sum(map(int, re.findall(r"\d+", colour))) for colour in colours)
        assert (paper - ink) * (1 if scheme == "light" else -1) > 500


def test_a_pump_station_is_built_without_the_text(served):
    with studio(served, "") as (page, path):
        page.click("#examples [value=model]")
        pick(page, "block1")
        expect(page.locator("#invented")).to_contain_text("block1")
        page.select_option("#fields [name=kind]", "rate")
        expect(page.locator("#fields [name=rate]")).to_have_value("0.1/y")
        fill(page, name="pump1", rate="0.2/y")
        for name in "sensor1", "a", "b":
            press(page, "#add-series")
            fill(page, name=name, mttf="5 y")
        for name in "pump1", "sensor1", "sensor1", "a", "b":
            pick(page, name)
            press(page, "#add-parallel")
        pick(page, "pump1", "pump2")
        page.select_option("#fields [name=kind]", "standby")
        press(page, "#group")
        fill(page, name="pumps")
        pick(page, "sensor1", "sensor2", "sensor3")
        page.select_option("#fields [name=kind]", "atleast")
        page.fill("#fields [name=k]", "2")
        press(page, "#group")
        for name, beside in ("b", "a"), ("b2", "a2"):
            pick(page, beside)
            page.keyboard.press("Escape")
            block(page, name).hover()
            drop(page, beside)
            expect(page.locator("#selected")).to_have_text(name)
            ready(page)
        block(page, "a").hover()
        page.hover("#canvas .port")
        drop(page, "a2")
        expect(page.locator("#selected")).to_have_text("bridge1")
        ready(page)
        page.fill("#fields [name=mttf]", "5 y")
        found = saved_answer(page, path)["points"][0]["reliability"]
        expect(page.locator("#invented")).to_be_hidden()
        p = math.exp(-0.2)
        bridge = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
        assert found == pytest.approx(1.2 * p * (3 * p**2 - 2 * p**3) * bridge)
        expect_figure(page, "Reliability", found)


def test_a_fault_tree_of_15_events_is_built_without_the_text(served):
    with studio(served, "", color_scheme="dark") as (page, path):
        page.click("#examples [value=tree]")
        for name, kind, size in ("power", "series", 2), ("cooling", "parallel", 12):
            pick(page, "top")
            press(page, "#add-gate")
            page.select_option("#fields [name=kind]", kind)
            fill(page, name=name)
            for number in range(size - 1):
                press(page, "#add-beside" if number else "#add-member")
        found = saved_answer(page, path)
        assert found["points"][0]["reliability"] == pytest.approx(0.99**13 * (1 - 1e-4))
        expect_figure(page, "Reliability", found["points"][0]["reliability"])
        assert "placeholders" in str(found["notes"])
        expect(block(page, "power").locator(".chance")).to_have_text(re.compile("1e-0?4|0.0001"))


def test_a_safety_loop_is_built_without_the_text_and_survives_a_reload(served):
    with studio(served, "") as (page, path):
        page.click("#examples [value=model]")
        pick(page, "block1")
        page.locator("#fields .row", has_text="Proof test").get_by_role("button").first.click()
        page.fill("#fields [name=mttf]", "876 000 h")
        page.select_option("#fields [name=kind]", "rate")
        fill(page, name="valve1", interval="1 y")
        press(page, "#add-parallel")
        pick(page, "valve1", "valve2")
        page.fill("#fields [name=beta]", "10%")
        press(page, "#common-cause")
        press(page, "#add-parallel")
        page.reload()
        expect(block(page, "valve3")).to_be_visible()
        press(page, "#settings")
        page.fill("#fields [name=title]", "Trip")
        saved_answer(page, path)
        ready(page)
        page.fill("#fields [name=title]", "Trip loop")
        expect(page.locator("#file-state")).to_have_text("not saved")
        expect_figure(page, "PFDavg", saved_answer(page, path)["pfd_avg"])
    loop = sr.load(path)
    assert (loop.title, set(loop.common_cause[0].members)) == ("Trip loop", set(loop.blocks))
    assert loop.mean_unavailability("1 y") == pytest.approx(0.1 * 0.01 / 2, rel=2e-3)


def test_an_event_tree_is_built_without_the_text_and_saved_under_a_new_name(served):
    with studio(served, "") as (page, path):
        page.click("#examples [value=events]")
        press(page, "#canvas [data-kind=heading]")
        fill(page, name="leak", frequency="0.1/y")
        press(page, "#canvas [data-kind=row] >> nth=1")
        page.fill("#fields [name=name]", "held")
        page.fill("#fields [name=barrier]", "bund")
        page.click("#fork")
        expect(page.locator("#selected")).to_have_text("S2")
        ready(page)
        fill(page, name="escaped")
        pick(page, "bund")
        fill(page, name="bund", unreliability="0.2")
        page.click("#save-as")
        page.fill("#new-name", "leak")
        page.click("#take-name")
        expect(page.locator("#file-name")).to_have_text("leak.yaml")
    command = ["sequences", str(path.with_name("leak.yaml"))]
    assert re.search(r"escaped +0\.002 +(2e-0?4|0\.0002)", CliRunner().invoke(root, command).stdout)
