import shutil

import pytest
from helpers import ROOT

pytest.importorskip("ipympl", reason="needs the notebook extra")
NAMES = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_runs(name, tmp_path):
    nbclient = pytest.importorskip("nbclient", reason="needs the dev extra")
    import nbformat

    notebook = nbformat.read(shutil.copy(ROOT / "notebooks" / name, tmp_path), 4)
    nbclient.execute(notebook, cwd=tmp_path)
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in data or "image/png" in data.get("text/html", "") for data in shown)


def test_the_viewer_refits_and_probes(results):
    viewer = results.view()
    stored = viewer.fit.k_i
    assert stored == pytest.approx(results.frames["k_i_williams_mpa_sqrt_m"][results.summary["key_frame"]], rel=0.005)
    viewer.tool.value = "Move the tip"
    viewer.click(149.5, 160)
    assert viewer.fit.k_i < 0.97 * stored
    viewer.reset.click()
    viewer.ring.value = (4, 8)
    assert viewer.fit.ring[:2] == (4, 8)
    viewer.tool.value = "Probe a line"
    viewer.click(100, 150)
    viewer.click(200, 150)
    viewer.frame.value, viewer.quantity.value, viewer.deformed.value = 11, "v", True
    assert viewer._probed.shape == (12, 100)


def test_the_viewers_limits_opacity_and_play(results):
    viewer = results.view()
    viewer.high.value, viewer.opacity.value, viewer.play.value = 0.5, 0.3, 4
    layer = viewer._map.images[-1]
    assert (layer.get_clim()[1], layer.get_alpha(), viewer.frame.value) == (0.5, 0.3, 4)
    viewer.quantity.value = "exx"
    assert viewer._map.images[-1].get_clim()[1] == pytest.approx(viewer.high.value, rel=0.01)
    assert viewer.high.value < 0.1
