"""Encodings, workbooks, frames, things that are not tables, options and limits."""

import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from bayes_records.files.reading import read
from classical.model import limits
from classical.model.errors import DataError, TooLarge

ROWS = [("time", "failed"), (1.234, True), (750, False)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def edited(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(stream := io.BytesIO(), "w") as after:
        for name in before.namelist():
            part = before.read(name)
            if name.endswith("sheet1.xml"):
                part, found = re.subn(old, new, part)
                assert found
            after.writestr(name, part)
    return stream.getvalue()


def load(data, *scheme, **options):
    return read(io.BytesIO(data), *scheme, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(encoding):
    source = load("Durée (µs);failed\n4,5;1\n".encode(encoding)).source
    assert (source.column, source.unit) == ("Durée", "µs")


def test_other_scripts_are_guessed_or_named():
    data = "Наработка до отказа насосов на стенде\nНаработка,failed\n4.5,1\n7,0\n".encode("cp1251")
    guessed = load(data)
    assert guessed.times.tolist() == [4.5, 7]
    assert "guessed" in " ".join(guessed.source.notes)
    assert load(data, encoding="cp1251").source.column == "Наработка"


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_a_number_stored_in_a_workbook_is_never_ambiguous(decimal):
    sample = load(workbook(Data=[("Pumps",), (), *ROWS], Notes=[("Made by the lab",)]), decimal=decimal)
    assert (sample.times.tolist(), list(sample.source.lines)) == ([1.234, 750], [4, 5])
    assert "'Data', and not 'Notes'" in " ".join(sample.source.notes)


def test_sheets():
    data = workbook(A=ROWS, B=[("time", "failed"), (0, 1)])
    assert load(data, sheet="a").units == 2
    for sheet, message in [(None, "--sheet one of 'A', 'B'"), ("C", "no sheet 'C'"), (2, "row 2: the time 0")]:
        with pytest.raises(DataError, match=message):
            load(data, sheet=sheet)


def test_formulas_need_saved_values():
    data = workbook(A=[*ROWS, ("=A3*2", "=B2")])
    with pytest.raises(DataError, match="row 4: the formula in A4 has no saved value"):
        load(data)
    saved = edited(
        edited(data, rb"A3\*2</f><v ?/?>(</v>)?", b"A3*2</f><v>1500</v>"), rb"<f>B2</f><v ?/?>(</v>)?", b"<v>1</v>"
    )
    assert load(saved).times.tolist() == [1.234, 750, 1500]


def test_a_wrong_stated_size_loses_no_row():
    assert load(edited(workbook(A=ROWS), b"A1:B3", b"A1:B2")).units == 2


def test_dates_in_a_workbook():
    rows = [("when", "flow"), (pd.Timestamp("2002-01-02"), 3), (pd.Timestamp("2001-02-01"), 5)]
    sample = load(workbook(A=rows), "lower-records", series=True)
    assert (sample.values.tolist(), sample.series.labels.tolist()) == ([5, 3], ["2001-02-01", "2002-01-02"])


@pytest.mark.parametrize("library", [pd, pl])
def test_frames(library):
    frame = library.DataFrame({"kV": [30, 34, 34], "Hours": [9.0, 1.234, 0.1 + 0.2], "failed": [True, False, True]})
    sample = read(frame, where={"kV": 34})
    assert (sample.times.tolist(), sample.failed.tolist()) == ([1.234, 0.1 + 0.2], [False, True])
    assert read(library.Series([3, 5]), "upper-records").values.tolist() == [3, 5]
    with pytest.raises(DataError, match=r"row 2.*missing"):
        read(library.DataFrame({"time": [4.0, None], "failed": [1, 1]}))
    with pytest.raises(DataError, match="empty"):
        read(library.DataFrame({"time": []}))


@pytest.mark.parametrize(
    "index", [[2003, 2002, 2001], pd.to_datetime(["2003", "2002", "2001"]), pd.Index([3, 2, 1], name="year")]
)
@pytest.mark.parametrize("name", [None, "flow"])
def test_a_pandas_index_orders_a_series(index, name):
    sample = read(pd.Series([7.0, np.nan, 5.0], index=index, name=name), "upper-records", series=True)
    assert sample.values.tolist() == [5, 7]


def test_pandas_pitfalls():
    with pytest.raises(DataError, match="become the header"):
        read(pd.read_csv(io.StringIO("1517\n1202\n")), "lifetimes")
    with pytest.raises(DataError, match="duration"):
        read(pd.DataFrame({"time": pd.to_timedelta([1, 2], unit="D"), "failed": [1, 0]}))
    with pytest.raises(DataError, match=r"row 2.*missing"):
        read(pd.DataFrame({"time": [4, 5], "failed": pd.array([True, None], dtype="boolean")}))


def test_censored_data():
    sample = read(stats.CensoredData(uncensored=[4, 1.234], right=[9]))
    assert (sample.times.tolist(), sample.failed.tolist()) == ([4, 1.234, 9], [True, True, False])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"\.xls workbook.*Save it as \.xlsx"),
        (gzip.compress(b"time\n4\n", mtime=0), "Unpack"),
        (np.random.default_rng(1).bytes(2000), "not text"),
        (b'{"time": [4, 5]}', "JSON"),
        (b"time,failed\n4,1\n7\x00,1\n", "line 3.*null"),
        (b"\xef\xbb\xbftime,failed\n4,1\n\xff,1\n", "line 3.*--encoding"),
        (workbook(A=ROWS)[:900], "damaged workbook"),
        (edited(workbook(A=ROWS), b"</sheetData>", b""), "damaged workbook"),
        (workbook(A=[]), "empty"),
        (workbook(A=[*ROWS, ("1,204", True)]), "row 4.*--decimal"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_bytes(data, message):
    with pytest.raises(DataError, match=message):
        load(data)


def test_bad_sources(tmp_path):
    (closed := io.StringIO()).close()
    for source, message in [
        (tmp_path / "none.csv", "does not exist"),
        (tmp_path, "is a directory"),
        ("a\x00b", "cannot be opened"),
        ("time\n4\n", "StringIO"),
        ([4, 5], "is a list"),
        (closed, "cannot be read"),
    ]:
        with pytest.raises(DataError, match=message):
            read(source)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("scheme", "records"),
        ("series", True),
        ("k", "2"),
        ("k", "many"),
        ("end", "9"),
        ("decimal", ";"),
        ("encoding", "klingon"),
        ("encoding", "hex"),
        ("where", ["kV"]),
        ("sheet", "A"),
    ],
)
def test_an_option_that_does_not_apply_is_refused(option, value):
    with pytest.raises(DataError, match=f"--{option}"):
        load(b"time,failed\n4,1\n", **{option: value})


def test_control_characters_do_not_reach_messages():
    source = load(b"time \x1b[2J (\x1b]0;h),failed,lot\x9b\n4,1,\x1b[1m\n5,1,b\n", encoding="latin-1").source
    assert "".join([source.column, source.unit, *source.notes, *source.warnings]).isprintable()
    with pytest.raises(DataError, match=r"'\\x1b\[2J'"):
        load(b"time,failed\n4,1\n\x1b[2J,1\n")


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("ROWS", "rows"),
        ("FILE_BYTES", "bytes"),
        ("LINE_CHARACTERS", "characters"),
        ("COLUMNS", "columns"),
        ("CELLS", "cells"),
        ("WORKBOOK_BYTES", "bytes"),
        ("SHEET_ROWS", "rows"),
    ],
)
def test_limits(limit, message, monkeypatch, tmp_path):
    path = tmp_path / "data"
    path.write_bytes(workbook(A=ROWS) if limit in ("WORKBOOK_BYTES", "SHEET_ROWS") else b"time,failed\n4,1\n7,0\n")
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(TooLarge, match=f"limit of 1 {message}"):
        read(path)


def test_a_long_file_keeps_its_lines_and_is_checked_to_the_end():
    body = "time;status\n" + "".join(f"{i};F\n" for i in range(1, 20_001))
    sample = load((body + "\n7,5;S\n").encode())
    assert sample.times.tolist() == [*range(1, 20_001), 7.5]
    assert (sample.events, sample.source.lines[-1]) == (20_000, 20_003)
    for last in ("7;X\n", "x;F\n", "7;F;2\n", "1,500;F\n"):
        with pytest.raises(DataError, match="line 20002"):
            load((body + last).encode())
