import numpy as np
import openpyxl
import pytest
from helpers import INPUTS
from hypothesis import given
from hypothesis import strategies as st

from fracdic import InputError
from fracdic.io import read_load

TIME, FORCE, TRAVEL = np.arange(30) / 4, np.arange(30) * 61.25, np.arange(30) / 8


def rows(form, time=TIME, force=FORCE, travel=TRAVEL):
    return "".join(form.format(t=t, f=f, d=d) + "\n" for t, f, d in zip(time, force, travel, strict=True))


def commas(text):
    return text.replace(".", ",")


BLOCK = "MTS793|MPT\nData Header:\nTime\tAxial Force\tAxial Displacement\ns\tN\tmm\n"
EXPORTS = {
    "plain": ("Time (s),Force (N),Displacement (mm)\n" + rows("{t},{f},{d}"), "utf-8"),
    "bluehill": (
        'Width,"10.0",mm\nRate,"1",mm/min\n\nTime,Extension,Load,Flexure stress\n(s),(mm),(N),(MPa)\n'
        + rows('"{t}","{d}","{f:,.2f}","3.1"'),
        "utf-8",
    ),
    "polish": ("Czas;Przemieszczenie;Obciążenie\n(s);(mm);(N)\n" + commas(rows('"{t}";"{d}";"{f}"')), "cp1250"),
    "testsuite": (
        "File Path: a.b\nTest: bend\n\n_Load \t_Time \tCrosshead \nkN\tsec\tmm\n"
        + commas(rows("{f}\t{t}\t{d}", force=FORCE / 1000)),
        "utf-8-sig",
    ),
    "blocks": (
        BLOCK + rows("{t}\t{f}\t{d}", TIME[:15], -FORCE[:15], -40 - TRAVEL[:15])
        + "\n" + BLOCK + rows("{t}\t{f}\t{d}", TIME[15:], -FORCE[15:], -40 - TRAVEL[15:]),
        "ascii",
    ),
    "imperial": (
        "Time [min]\tLoad [lbf]\tPosition [in]\n"
        + rows("{t}\t{f}\t{d}\n", TIME / 60, FORCE / 4.4482216, TRAVEL / 25.4),
        "utf-16",
    ),
    "wide brackets": ("時間（s）,荷重（N）,変位（mm）\n" + rows("{t},{f},{d}"), "shift_jis"),
    "units twice": ("Time (s),Force (N),Travel (mm)\ns,-,mm\n" + rows("{t},{f},{d}"), "ascii"),
    "japanese": ("時間,試験力,ストローク\nsec,N,mm\n" + rows("{t},{f},{d}"), "shift_jis"),
}  # fmt: skip


def assert_is_the_record(record):
    np.testing.assert_allclose(
        [record.time_s, record.force_n, record.displacement_mm], [TIME, FORCE, TRAVEL], 1e-6, 1e-9
    )


@pytest.mark.parametrize("name", EXPORTS)
def test_each_kind_of_export_gives_the_same_record(tmp_path, name):
    text, encoding = EXPORTS[name]
    (tmp_path / "a.csv").write_text(text, encoding=encoding, newline="\r\n")
    assert_is_the_record(read_load(tmp_path / "a.csv"))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Operator", "A"])
    sheet = book.create_sheet()
    for row in (["Zeit", "Kraft", "Weg"], ["s", "N", "mm"], *zip(TIME, FORCE, TRAVEL, strict=True)):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_is_the_record(read_load(tmp_path / "a.xlsx"))


def test_specimens_side_by_side_need_a_choice(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "Time,Force,Stroke,Time,Force,Stroke\nsec,N,mm,sec,N,mm\n" + rows("{t},{d},{d},{t},{f},{d}")
    )
    with pytest.raises(InputError, match=r"load\.specimen"):
        read_load(path)
    assert_is_the_record(read_load(path, specimen=2))


def test_no_unit_is_guessed(tmp_path):
    (path := tmp_path / "a.csv").write_text("A,Load\n" + rows("{t},{f}"))
    with pytest.raises(InputError, match=r"load\.force_unit"):
        read_load(path)
    record = read_load(path, force_unit="kN")
    assert (record.time_s, record.force_n[1]) == (None, 61_250)
    assert '"Load" in kN' in record.source
    assert read_load(path, force_column=1, force_unit="N").force_n[1] == 0.25


def test_an_open_decimal_mark_is_not_guessed(tmp_path):
    (path := tmp_path / "a.csv").write_text("Time (s);Force (N)\n" + "".join(f"{n};{n},250\n" for n in range(1, 30)))
    with pytest.raises(InputError, match="decimal"):
        read_load(path)
    assert read_load(path, decimal=",").force_n[0] == 1.25


@pytest.mark.parametrize(
    ("name", "count", "peak_n"),
    [
        ("Allong 1.TRA", 2184, 2443.02), ("Traction-10_cryo.XLSX", 8298, 9645.83),
        ("instron8852_logger.csv", 712, 23371.8),
        ("mts793_de.csv", 931, 472880.68), ("zwick_de.csv", 18876, 86.5222),
    ],
)  # fmt: skip
def test_real_exports(shared, name, count, peak_n):
    record = read_load(shared / "public/machine_exports" / name)
    assert len(record.force_n) == len(record.displacement_mm) == count
    assert record.force_n.max() == pytest.approx(peak_n, rel=1e-5)


@given(
    st.lists(st.floats(0.5, 1e5), min_size=3, max_size=12),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["{:.4f}", "{:.8e}", '"{:.4f}"']),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
)
def test_any_dialect_gives_back_its_numbers(tmp_path, forces, marks, encoding, form, ending):
    separator, decimal = marks
    lines = [separator.join(form.format(v).replace(".", decimal) for v in pair) for pair in enumerate(forces)]
    text = ending.join(["Prüfung 3", f"Zeit [s]{separator}Kraft [N]", *lines])
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    assert read_load(tmp_path / "a.txt").force_n == pytest.approx(forces, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "rows", "peak", "travel", "words"),
    [
        ("last_row_jump.csv", 31, 9870, 5.8, "last row"),
        ("mts_extremes_short_tail.dat", 36, 3500, 0.35, "2 row(s) of other tables"),
        ("mts_extremes_between_blocks.dat", 55, 5400, 0.54, "2 row(s) of other tables"),
        ("mts_timed_extremes_last.dat", 30, 2900, 0.29, "2 row(s) of other tables"),
        ("mark10_units_above.log", 30, 72.5, 1.45, "in N"),
    ],
)
def test_no_row_is_lost_without_a_word(name, rows, peak, travel, words):
    record = read_load(INPUTS / name)
    assert (len(record.force_n), record.force_n.max()) == (rows, pytest.approx(peak))
    assert record.displacement_mm[-1] - record.displacement_mm[0] == pytest.approx(travel)
    assert words in record.source
