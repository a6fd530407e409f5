"""The reports in a real browser."""

import pytest
from helpers import rewrite

import fracdic

HOSTILE = "<img src=x onerror=alert(1)></script>$\\\\frac{"


def test_a_specimens_report_and_the_batchs(own_test, page):
    rewrite(own_test / "test.toml", 'name = "simulated"', f'name = "{HOSTILE}"\ngroup = "{HOSTILE}"')
    (own_test / "out").mkdir()
    (own_test / "results").rename(own_test / "out/test")
    fracdic.batch(own_test, own_test / "out")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.on("dialog", lambda dialog: page.errors.append(dialog))
    page.goto((own_test / "out/report.html").as_uri())
    page.click("#specimens a")
    page.wait_for_url("**/test/report.html", wait_until="load")  # a click returns while the page is still being read
    assert page.inner_text("h1").startswith("<img src=x")
    text = page.inner_text("body")
    order = (
        "KIc =",
        "provisional",
        "Loading",
        "Methods side by side",
        "Validity\n",
        "Fields\n",
        "Fit\n",
        "Onset\n",
        "Settings",
    )
    places = [text.rindex(part) if part == "Onset\n" else text.index(part) for part in order]
    assert places == sorted(places)
    before = page.get_attribute("#layer", "href")
    page.locator("#frame").fill("11")
    assert page.get_attribute("#layer", "href") != before
    assert "frame 11" in page.inner_text("#caption")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 300)")
    assert page.pdf().startswith(b"%PDF")
    assert all(url.startswith("data:") or url.endswith("report.html") for url in requests)
    assert not page.errors


@pytest.mark.parametrize("start", ["from fracdic.report._helper import serve; serve()", "raise SystemExit(1)"])
def test_the_figures_are_the_same_whoever_draws_them(own_test, monkeypatch, start):
    alone = fracdic.run(own_test, own_test / "results", changes={"correlation": {"threads": 1}})
    expected = {path.name: path.read_bytes() for path in (own_test / "results").glob("*.png")}
    monkeypatch.setattr("fracdic.report._helper._START", start)
    helped = fracdic.run(own_test, own_test / "results", changes={"correlation": {"threads": 2}})
    assert helped.summary == alone.summary
    assert "fields.png" in expected
    assert {path.name: path.read_bytes() for path in (own_test / "results").glob("*.png")} == expected
