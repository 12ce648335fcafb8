"""Too many cells are refused before they are stored, and as many as the limit are read."""

import io

import pytest

from bayes_records import read
from bayes_records.files.tables import tabulation
from classical.model import limits
from classical.model.errors import TooLarge

FORMS = [*((sign, "x") for sign in (",", ";", "\t", "|", " ", "   ")), (",", '"a,b,c"'), (",", '"a\nb,c,d,e,f"')]


@pytest.mark.parametrize(("separator", "note"), FORMS)
def test_the_limit_is_exact_and_checked_early(monkeypatch, separator, note):
    rows = [("time", "failed", "note"), *((f"{time}.5", "1", "x" if time < 550 else note) for time in range(700))]
    text = "Rig 4\n\n" + "".join(separator.join(row) + "\n" for row in rows)
    monkeypatch.setattr(limits, "CELLS", 2100)
    assert read(io.StringIO(text)).units == 700
    monkeypatch.setattr(limits, "CELLS", 2099)
    monkeypatch.setattr(tabulation, "grid_of", lambda *_: pytest.fail("The cells were stored."))
    with pytest.raises(TooLarge, match="2,099 cells"):
        read(io.StringIO(text))
