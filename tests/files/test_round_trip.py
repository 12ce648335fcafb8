"""A table written in any supported form reads back the same, and any other text is read or refused cleanly."""

import csv
import io

import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bayes_records.files.reading import read
from classical.model.errors import DataError

SEEDED = settings(
    derandomize=True, database=None, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck)
)

TIMES = st.one_of(st.floats(1e-6, 1e9), st.integers(1, 10**7).map(lambda n: n / 1000), st.integers(1, 3000).map(float))
LIVES = st.lists(st.tuples(TIMES, st.booleans(), st.integers(1, 500_000)), min_size=1, max_size=8)
STATUSES = st.sampled_from(
    [
        ("failed", "1", "0"),
        ("Event", "TRUE", "FALSE"),
        ("censored", "0", "1"),
        ("SUSPENDED", "no", "yes"),
        ("Status", "F", "S"),
        ("censor", "Failed", "Right censored"),
    ]
)


def rows_of(sample):
    return list(zip(sample.times.tolist(), sample.failed.tolist(), sample.counts.tolist(), strict=True))


def written(value, mark, grouped):
    text = (f"{value:,}" if grouped else repr(value)).removesuffix(".0")
    return text if mark == "." else text.translate(str.maketrans(".,", ",."))


@st.composite
def files(draw, rows, commas=True):
    """The bytes of some rows of text, the first of which is the header."""
    order = draw(st.permutations(range(len(rows[0]))))
    rows = [[row[position] for position in order] for row in rows]
    if draw(st.booleans()):
        rows = [
            [*row, "Remarks" if not i else draw(st.sampled_from(["ok", "leak, lip; é"]))] for i, row in enumerate(rows)
        ]
    if draw(st.booleans()):
        rows = [[str(i) if i else "id", *row] for i, row in enumerate(rows)]
    stream = io.StringIO()
    stream.write(draw(st.sampled_from(["", "Pump seals, rig 4\n\n", "# made in 2024\n", "Site: north\n"])))
    if separator := draw(st.sampled_from([";", "\t", "|", "", *"," * commas])):
        quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
        csv.writer(stream, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    else:
        stream.writelines("".join(cell.rjust(30) for cell in row) + "\n" for row in rows)
    text = stream.getvalue().replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"])))
    return io.BytesIO(text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))))


def read_or_ask(stream, mark, **options):
    """The only question that a well-formed table may raise is which decimal mark it uses."""
    try:
        sample = read(stream, **options)
        if not any("--decimal" in warning for warning in sample.source.warnings):
            return sample
    except DataError as error:
        assert "may be a decimal or thousands" in str(error)
    stream.seek(0)
    return read(stream, decimal=mark, **options)


@SEEDED
@given(LIVES, STATUSES, st.sampled_from(".,"), st.booleans(), st.data())
def test_lifetimes_in_text(lives, status, mark, grouped, data):
    header = [data.draw(st.sampled_from(["time", "Life (h)", "HOURS"])), status[0], "Qty"]
    cells = [[written(t, mark, grouped), status[2 - failed], written(n, mark, grouped)] for t, failed, n in lives]
    # Between commas, a time of 1.234 is a decimal by convention, so points cannot mark thousands there.
    stream = data.draw(files([header, *cells], commas=mark == "." or not grouped))
    assert rows_of(read_or_ask(stream, mark)) == lives


def test_a_count_of_1_000_is_not_taken_for_one():
    text = "time,failed,count\n412,1,1.000\n750,0,2.000\n"
    with pytest.raises(DataError, match="--decimal"):
        read(io.StringIO(text))
    assert read(io.StringIO(text), decimal=",").units == 3000


@SEEDED
@given(st.lists(st.floats(-90, 900), min_size=1, max_size=8), st.sampled_from(".,"), st.data())
def test_a_series_in_text(values, mark, data):
    cells = data.draw(st.permutations([[str(1990 + i), written(x, mark, False)] for i, x in enumerate(values)]))
    stream = data.draw(files([["Year", "Flow"], *cells]))
    sample = read_or_ask(stream, mark, scheme="upper-records", series=True)
    assert sample.series.values.tolist() == values
    assert sample.values.tolist() == [x for i, x in enumerate(values) if all(x > y for y in values[:i])]


@settings(SEEDED, max_examples=25)
@given(LIVES)
def test_lifetimes_in_frames_and_workbooks(lives):
    lives = [(float(f"{time:.15g}"), failed, count) for time, failed, count in lives]  # all that a workbook keeps
    names = ["time", "failed", "count"]
    book = openpyxl.Workbook()
    for row in (names, *lives):
        book.active.append(row)
    book.save(stream := io.BytesIO())
    stream.seek(0)
    for source in (stream, pd.DataFrame(lives, columns=names), pl.DataFrame(lives, schema=names, orient="row")):
        assert rows_of(read(source)) == lives


PIECES = ["time", "failed", "year", "date", "count", "removed", "system", "F", "S", "NA", "0", "1", "2", "750", "2001"]
PIECES += ["1e999", "2001-02-03", "sep=", "Total", "(h)", "\x1b", "²", "٣", *',,,;\t  \n\n\n\n."#+-']
OPTIONS = [{}, {"failed_code": "1"}, {"scheme": "repairs"}, {"scheme": "lifetimes"}, {"scheme": "progressive"}]
OPTIONS += [{"scheme": "upper-records", "series": True}, {"scheme": "lower-records", "column": "2"}]


@settings(SEEDED, max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join), st.sampled_from(OPTIONS))
def test_any_text_is_read_or_refused_in_one_printable_line(text, options):
    """Any of these may be refused. The tests above say what must be read."""
    try:
        source = read(io.StringIO(text), **options).source
    except DataError as error:
        assert str(error).isprintable()
    else:
        assert "".join([source.column, source.unit, *source.notes, *source.warnings]).isprintable()
