"""`fracdic app`, from a folder to a report, in a real browser."""

import http.client
import math
import re
import shutil
import socket
import tomllib
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil
import pytest
from helpers import cli, rewrite, start, truth_of, wait_until

import fracdic

pytest.importorskip("nicegui", reason="needs the app extra")
expect = pytest.importorskip("playwright.sync_api", reason="needs the dev extra").expect
expect.set_options(timeout=120_000)
HOSTILE = "<img src=x onerror=alert(1)> {{7*7}}"


@contextmanager
def running(*arguments, **options):
    """The app's address and its process."""
    with start("app", "--no-browser", *arguments, **options) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0], process
        finally:
            process.kill()
            print(said := process.stdout.read())
        assert "Traceback" not in said


def bare_copy(test, folder):
    shutil.copytree(test / "frames", folder / "frames")
    shutil.copy(test / "load.csv", folder)
    return folder


def stored(folder):
    return tomllib.loads((folder / "test.toml").read_text(encoding="utf-8"))


def fill(page, label, value):
    page.get_by_label(label, exact=True).fill(str(value))
    page.keyboard.press("Enter")


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def on_screen(page, x, y):
    script = (
        "(svg, [x, y]) => { const at = new DOMPoint(x, y).matrixTransform(svg.getScreenCTM()); return [at.x, at.y] }"
    )
    page.locator("svg:has(.picture)").scroll_into_view_if_needed()
    return page.locator("svg:has(.picture)").evaluate(script, [x, y])


def drag(page, first, second):
    page.mouse.move(*on_screen(page, *first))
    page.mouse.down()
    page.mouse.move(*on_screen(page, *second), steps=4)
    page.mouse.up()


def choose(page, tool):
    click(page, tool)
    expect(page.locator("svg:has(.picture)")).to_have_css("cursor", "crosshair")
    expect(
        page.get_by_text({"Notch": "notch's mouth", "Region": "a box", "Ruler": "known length"}[tool])
    ).to_be_visible()


def set_up(page, folder):
    expect(page.locator(".notch circle")).to_have_count(2)
    expect(page.get_by_text('force from "Force" in N').first).to_be_visible()
    rewrite(folder / "test.toml", "[material]", "[material]\n# measured on Tuesday")
    fill(page, "Width W (mm)", 40)
    expect(page.get_by_label("Scale (mm per pixel)")).to_have_value(re.compile(r"0\.13[45]"))
    for value, error in (("stiff", "Write a number."), (2, "looks like a value in GPa")):
        fill(page, "Modulus E (MPa)", value)
        expect(page.locator(".q-field", has_text="Modulus E")).to_contain_text(error)
    expect(page.locator(".q-field", has_text="Thickness B")).to_contain_text("Fill this in.")
    typed = {
        "Name": HOSTILE, "Group": "first", "Thickness B (mm)": 10, "Span S (mm)": 160, "Modulus E (MPa)": 2000,
        "Poisson's ratio": "0,35", "Seconds per frame": 2, "Step (px)": 5,
    }  # fmt: skip
    for label, value in typed.items():
        fill(page, label, value)

    page.mouse.move(*on_screen(page, 150, 240))
    whole = page.get_attribute("svg:has(.picture)", "viewBox")
    page.mouse.wheel(0, -100)
    expect(page.locator("svg:has(.picture)")).not_to_have_attribute("viewBox", whole)
    choose(page, "Notch")
    drag(page, (150, 300), (150, 190))
    wait_until(lambda: math.dist(stored(folder)["notch"]["tip_px"], (150, 190)) < 1)
    page.locator("svg:has(.picture)").dblclick(position={"x": 5, "y": 5})
    drag(page, (150, 190), (150, 170))  # by its handle
    drag(page, (150, 300), (150, 317))
    choose(page, "Region")
    drag(page, (4, 24), (295, 316))
    choose(page, "Ruler")
    drag(page, (40, 100), (240, 100))
    fill(page, "Ruler's length (mm)", 27.02)
    wait_until(lambda: stored(folder)["images"]["mm_per_pixel"] > 0.13505)
    expect(page.locator(".findings")).to_contain_text("good: speckles of")
    saved = stored(folder)
    assert saved["images"]["mm_per_pixel"] == pytest.approx(0.1351, rel=0.002)
    assert math.dist(saved["notch"]["tip_px"], (150, 170)) + math.dist(saved["notch"]["mouth_px"], (150, 317)) < 1
    assert math.dist(saved["region"]["polygon_px"][2], (295, 316)) < 1
    assert "# measured on Tuesday" in (folder / "test.toml").read_text(encoding="utf-8")


def inspect(page, folder, out):
    found = fracdic.open_results(out)
    assert found.summary["onset_frame"] == truth_of(folder)["onset_frame"]
    before = page.locator(".layer").get_attribute("href")
    click(page, "Play")
    expect(page.locator(".caption")).to_contain_text("Frame 3,")
    click(page, "Pause")
    assert page.locator(".layer").get_attribute("href") != before
    page.get_by_label("Field").click()
    click(page, "v without rigid motion (mm)", "option")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    box = page.locator(".frame .q-slider__track").first.bounding_box()
    page.mouse.click(box["x"] + box["width"] * 6 / 11, box["y"] + 2)
    expect(page.locator(".caption")).to_contain_text("Frame 6,")
    page.mouse.click(*on_screen(page, 80, 120))
    expect(page.locator(".readout")).to_contain_text("v (mm) at")
    x, y, value = map(float, re.findall(r"-?\d[\d.]*", page.inner_text(".readout")))
    assert math.dist((x, y), (80, 120)) < 10
    assert value == pytest.approx(found.probe("v", (x, y))[6], rel=0.05)
    click(page, "Set the onset to this frame")
    expect(page.locator("body")).to_contain_text("Set by hand to frame 6")
    expect(page.locator(".report").first).to_contain_text(f"= {found.frames['k_i_mpa_sqrt_m'][5]:.1f}"[:-1])
    assert fracdic.open_results(out).summary["k_ic_mpa_sqrt_m"] < 0.8 * found.summary["k_ic_mpa_sqrt_m"]
    click(page, "Detect the onset")
    expect(page.locator(".work")).to_contain_text("Moving the onset")


def test_from_a_folder_to_a_report(small_test, results, tmp_path, page):
    first, second = (bare_copy(small_test, tmp_path / "campaign" / name) for name in ("A 1", "B#1"))
    shutil.copy(small_test / "truth.json", first)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.on("dialog", lambda dialog: page.errors.append(dialog))
    with running(cwd=tmp_path) as (address, _):
        page.goto(address)
        page.get_by_text("campaign", exact=True).click()
        expect(page.get_by_label("Folder")).to_have_value(re.compile("campaign$"))
        click(page, "Open this folder")
        set_up(page, first)

        click(page, "Run")
        click(page, "Stop")
        click(page, "Go on")
        expect(page.locator("#verdict")).to_be_visible()
        expect(page.locator(".layer")).to_be_visible()
        inspect(page, first, tmp_path / "campaign/results/A 1")
        expect(page.get_by_role("button", name="Stop")).to_have_count(0)

        click(page, "Campaign", "tab")
        click(page, "Copy the set-up of A 1 to the others")
        expect(page.locator(".specimens")).to_contain_text("Ready to run")
        page.get_by_placeholder("Group").nth(1).fill(HOSTILE)
        click(page, "Run all")
        expect(page.locator(".gain")).to_contain_text(f"{HOSTILE} against first")
        assert stored(second)["material"] == stored(first)["material"]
        with page.expect_popup() as opened:
            click(page, "Open the campaign's report", "link")
        opened.value.click("#specimens a >> nth=1")
        expect(opened.value.locator("h1")).to_contain_text("B#1")
        expect(opened.value.locator("#caption")).to_contain_text("MPa·√m")
    for name in ("A 1", "B#1"):
        k = fracdic.open_results(tmp_path / "campaign/results" / name).summary["k_ic_mpa_sqrt_m"]
        assert k == pytest.approx(results.summary["k_ic_mpa_sqrt_m"], rel=0.015)
    assert all(url.startswith((address.split("?")[0], "data:")) for url in requests)
    assert not page.errors


def test_the_sample(tmp_path, page):
    with running(cwd=tmp_path) as (address, _):
        page.goto(address)
        click(page, "Try the sample")
        expect(page.locator(".findings")).to_contain_text("Noise floor")
        assert stored(tmp_path / "fracdic_sample") == stored(fracdic.sample_test().parent)


def test_only_its_own_page_is_answered(own_test, tmp_path):
    (tmp_path / "secret.csv").write_text("secret")
    (own_test / "results/link.csv").symlink_to(tmp_path / "secret.csv")
    with running(own_test) as (address, process):
        parts = urlsplit(address)

        def status(path, **headers):
            connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=60)
            connection.request("GET", path, headers={name.replace("_", "-"): text for name, text in headers.items()})
            with connection.getresponse() as answer:
                connection.close()
                return answer.status

        token = f"?{parts.query}"
        assert status(f"/{token}") == status(f"/results/report.html{token}") == 200
        for path in ("/", "/?token=wrong", "/?token=%C3%A9", "/results/report.html", "/_nicegui_ws/socket.io/?EIO=4"):
            assert status(path) == 403
        assert status(f"/{token}", Host=f"lab.example:{parts.port}") == 403
        assert status(f"/{token}", Origin="http://127.0.0.1:1") == status(f"/{token}", Origin="null") == 403
        upgrade = {
            "Upgrade": "websocket", "Connection": "Upgrade", "Sec_WebSocket_Version": "13",
            "Sec_WebSocket_Key": "AAAAAAAAAAAAAAAAAAAAAA==",
        }  # fmt: skip
        assert status("/_nicegui_ws/socket.io/?EIO=4&transport=websocket", **upgrade) == 403
        for name in ("../../secret.csv", "..%2f..%2fsecret.csv", f"{tmp_path}/secret.csv", "link.csv", "%00.csv"):
            assert status(f"/results/{name}{token}") == 404
        sockets = psutil.Process(process.pid).net_connections()
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}


def test_a_folder_without_a_test_and_a_port_in_use(own_test, tmp_path):
    (tmp_path / "empty").mkdir()
    assert "holds no photographs" in cli("app", tmp_path / "empty").err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot be used" in cli("app", own_test, "--port", taken.getsockname()[1]).err
