"""What a program can rely on: the codes of notes and refusals, and the table of schemes."""

import io

import pytest

import bayes_records as br
from bayes_records.files import toml
from bayes_records.files.schemes.readers import READERS, Reader
from classical.model.errors import DataError, TooLarge

SERIES = {"scheme": "upper-records", "series": True}


@pytest.mark.parametrize(
    ("text", "options", "warnings", "cautions"),
    [
        ("time,failed\n4,1\n7,0\n", {}, [], []),
        ("time,failed\n4,1\n7,0\nTotal,1\n", {}, ["rows-left-out"], []),
        ("time,status\n4,1\n7,2\n", {}, ["assumed"], []),
        ("time,failed,batch\n4,1,A\n7,0,A\n5,1,B\n9,1,B\n", {}, ["unused-column"], ["unused-column"]),
        ("time,status\n4,F\n7,S\n", {"where": "status=F"}, ["chosen-by-outcome"], ["chosen-by-outcome"]),
        ("time,status\n4,repair\n7,end\n", {}, ["wrong-scheme"], ["wrong-scheme"]),
        ("time,count\n100,4\n200,5\n300,3\n", {}, ["inspection-times"], ["inspection-times"]),
        ("year,peak\n2001,3\n2002,5\n2004,4\n", SERIES, ["gap"], []),
        ("year,peak\n1950,3\n2001,5\n2002,4\n2003,6\n", SERIES, ["gap", "gap"], ["gap"]),
        ("year,peak\n2001,3\n2002,NA\n2003,4\n", SERIES, ["rows-left-out"], []),
        ("year,peak\n2001,3\n2002,NA\n2003,NA\n2004,4\n", SERIES, ["rows-left-out"], ["rows-left-out"]),
    ],
)
def test_each_sentence_has_its_code(text, options, warnings, cautions):
    source = br.read(io.StringIO(text), **options).source
    assert source.notes[0].code == "read"
    assert {note.code for note in source.notes} <= {"read", "unused-column"}
    assert [warning.code for warning in source.warnings] == warnings
    assert [caution.code for caution in source.cautions] == cautions


def test_an_example_gives_its_credit():
    assert [note.code for note in br.example("aarset").source.notes] == ["read", "credit"]


def test_a_refusal_keeps_its_class_and_code_when_it_is_given_a_place():
    with pytest.raises(TooLarge, match="plan: row: too many") as caught, toml.inside("plan"), toml.inside("row"):
        raise TooLarge("too many", code="too-many-points")
    assert caught.value.code == "too-many-points"


def test_one_line_in_the_table_adds_a_scheme(monkeypatch):
    def read_minutes(table, options):
        return br.Lifetimes([float(cell) / 60 for cell in table.columns[0].cells])

    monkeypatch.setitem(READERS, "minutes", Reader(read_minutes))
    assert br.read(io.StringIO("time\n30\n120\n"), "minutes").times.tolist() == [0.5, 2]
    with pytest.raises(DataError, match="drop --end"):
        br.read(io.StringIO("time\n30\n120\n"), "minutes", end=200)


def test_a_header_and_field_widths_with_no_rows_are_refused():
    with pytest.raises(DataError, match="no rows of numbers"):
        br.read(io.StringIO("site_no,peak_dt,peak_va\n15s,10d,8s\n"), **SERIES)
