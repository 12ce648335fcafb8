"""Files as people save them. Each of the first six is clean.csv in another form."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from bayes_records.files.reading import read
from classical.model.errors import DataError

INPUTS = Path(__file__).parent / "inputs"
CLEAN = {(412, True): 1, (608, True): 1, (750, False): 3, (935.5, True): 2, (1204, True): 1, (1500, False): 12}


@pytest.mark.parametrize(
    ("name", "options", "unit"),
    [
        ("clean.csv", {}, ""),
        ("semicolons.csv", {}, "µs"),
        ("unicode-text.txt", {}, "hours"),
        ("title-rows.csv", {}, "hours"),
        ("count-first.txt", {}, ""),
        ("plus-marks.txt", {}, ""),
        ("censor-flag.csv", {"failed_code": "0"}, ""),
    ],
)
def test_every_form_gives_the_same_units(name, options, unit):
    sample = read(INPUTS / name, **options)
    units = Counter()
    for time, failed, count in zip(sample.times, sample.failed, sample.counts, strict=True):
        units[time, failed] += count
    assert units == CLEAN
    assert (sample.source.name, sample.source.unit) == (name, unit)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("censor-flag.csv", "--failed-code"),
        ("missing-time.csv", "missing-time.csv, line 3: .* missing"),
        ("zero-failure.csv", "zero-failure.csv, line 2: .* not positive"),
        ("newest-first.csv", "--series"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(DataError, match=message):
        read(INPUTS / name)


@pytest.mark.parametrize(
    ("name", "units", "events"),
    [
        ("heavy-censoring.csv", 105, 5),
        ("tight-cluster.csv", 6, 6),
        ("only-failure-last.csv", 4, 1),
        ("all-tied.csv", 4, 4),
    ],
)
def test_samples_that_are_hard_to_fit_are_read(name, units, events):
    sample = read(INPUTS / name)
    assert (sample.units, sample.events) == (units, events)


def test_a_series_newest_first():
    upper = read(INPUTS / "newest-first.csv", "upper-records", series=True)
    assert upper.values.tolist() == [35.3, 47.5, 63.9, 71.4]
    assert list(upper.source.lines) == [12, 10, 8, 5]
    assert upper.series.labels.tolist() == [2003, 2004, 2005, 2006, 2007, 2008, 2010, 2011]
    assert "2009 (line 6)" in upper.source.warnings[0]
    assert read(INPUTS / "newest-first.csv", "lower-records", series=True).values.tolist() == [35.3, 22.0]


def test_the_notes_say_what_was_read():
    notes = " ".join(read(INPUTS / "title-rows.csv").source.notes)
    for fact in ("lifetimes", "'Hours'", "'Suspended' is a unit still", "'Quantity'", "'Remarks'", "1204", "line 1"):
        assert fact in notes
    assert "cp1252" in " ".join(read(INPUTS / "semicolons.csv").source.notes)


def test_standard_input_is_read_without_heavy_imports():
    # NumPy itself loads charset_normalizer if it can, so that one is blocked rather than looked for.
    code = (
        "import sys; sys.modules['charset_normalizer'] = None; "
        "from bayes_records.files.reading import read; print(read('-').units, "
        "{'pandas', 'polars', 'openpyxl', 'scipy.stats'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], input=(INPUTS / "clean.csv").read_bytes(), capture_output=True)
    assert done.stdout.split() == [b"20", b"set()"], done.stderr
