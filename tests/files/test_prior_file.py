"""Prior and plan files: every form, the refusals, and that nothing in them is run."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import bayes_records as br
from bayes_records.files.prior_file import is_improper, prior_from

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
DATA, BELIEFS = br.example("rainfall-century"), [(16.18, 0.74), (32.76, 0.42)]
STATED = "beliefs = [[16.18, 0.74], [32.76, 0.42]]\n"
FORMS = {
    "default = true": None,
    "format = 1\nshape = 0.5\na = 1\nb = 10": br.SolandPrior([0.5], 1, 10),
    "shapes = [0.4, 0.5]\nweights = [1, 3]\na = [1, 2]\nb = 10": br.SolandPrior([0.4, 0.5], [1, 2], 10, [1, 3]),
    STATED + "shapes = { start = 0.45, stop = 0.55, points = 3 }": br.SolandPrior.from_reliability(
        "chen", [0.45, 0.5, 0.55], BELIEFS
    ),
    "shapes = [0.45, 0.5]\nplotting_positions = true": br.SolandPrior.from_reliability("chen", [0.45, 0.5], BELIEFS),
    "a = 1\nb = 10\n[shape]\nbetween = [0.3, 0.8]\nprobability = 0.9": br.ContinuousPrior(
        br.shape_between(0.3, 0.8, 0.9), 1, 10
    ),
    "a = 1\nb = 10\n[shape]\ndistribution = 'gamma'\na = 4\nscale = 0.1": br.ContinuousPrior(
        stats.gamma(4, scale=0.1), 1, 10
    ),
    "a = 1\nb = 10\n[shape]\nlibrary = 'preliz'\ndistribution = 'LogNormal'\nmu = 0\nsigma = 1": br.ContinuousPrior(
        stats.lognorm(1), 1, 10
    ),
    STATED + "averaged = true\nshape = { between = [0.4, 0.6] }": br.ContinuousPrior.from_reliability(
        "chen", br.shape_between(0.4, 0.6), BELIEFS, averaged=True
    ),
}


def saved(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "mine.toml"
    path.write_text(text, encoding=encoding)
    return path


@pytest.mark.parametrize("text", FORMS)
def test_each_form_of_format_1_means_its_python_twin(text, tmp_path):
    found, expected = (
        br.posterior(DATA, "chen", prior) for prior in (br.read_prior(saved(tmp_path, text), "chen", DATA), FORMS[text])
    )
    assert (found.estimate("shape"), found.estimate("rate")) == approx(
        (expected.estimate("shape"), expected.estimate("rate"))
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad(encoding, tmp_path):
    assert br.read_prior(
        saved(tmp_path, "shape = 2\r\na = 1\r\nb = 3\r\n".replace("\r", ""), encoding), "chen"
    ).b.tolist() == [3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shape = 1\na = 1\nbb = 2", "unknown key 'bb'"),
        ("shape = 1\na = 1", "a and b"),
        ("shape = 1\na = true\nb = 1", "a is True"),
        ("shape = 1\na = nan\nb = 1", "a is nan"),
        (f"shape = 1\na = {10**400}\nb = 1", "a is"),
        ("shape = ", "not valid TOML.*line 1|not valid TOML.*end of"),
        ("format = 2", "Upgrade"),
        ("a = 1\nb = 1\nshape = { between = [0.4, 0.6], probability = 1e-320 }", "probability is"),
        ("a = 1\nb = 1\nshapes = { start = 1, stop = 2, points = 1e9 }", "limit"),
        ("a = 1\nb = 1\nshape = { distribution = 'test' }", "not a continuous distribution"),
        ("a = 1\nb = 1\nshape = { distribution = '__import__(\"os\")' }", "not a continuous distribution"),
        ("a = 1\nb = 1\nshape = { distribution = 'gamma', a = '2*2' }", "must be a finite number"),
        ("a = 1\nb = 1\nshape = { distribution = 'lognorm', sigma = 1 }", "keys are s, loc, scale"),
        ("a = 1\nb = 1\nshape = { library = 'preliz', distribution = 'Gamma' }", "cannot be used"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_prior_file_is_refused_by_name(text, message, tmp_path):
    with pytest.raises(br.DataError, match=f"^mine.toml: .*({message})"):
        br.read_prior(saved(tmp_path, text), "chen")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("family = 'chen'", "lacks the key design"),
        ("family = 'chen'\ndesign = { scheme = 'upper-records', m = 4 }", "unknown key 'm'"),
        (
            "family = 'chen'\nquantities = ['hazard(2*3)']\ndesign = { scheme = 'upper-records', records = 4 }",
            "not a quantity",
        ),
    ],
)
def test_a_bad_plan_file_is_refused_by_name(text, message, tmp_path):
    with pytest.raises(br.DataError, match=f"^mine.toml: .*{message}"):
        br.read_plan(saved(tmp_path, text))


_KEYS = st.sampled_from(
    [
        "shape",
        "shapes",
        "weights",
        "a",
        "b",
        "beliefs",
        "plotting_positions",
        "averaged",
        "default",
        "start",
        "stop",
        "points",
        "between",
        "probability",
        "distribution",
        "library",
        "s",
        "scale",
    ]
)
_LEAVES = (
    st.floats() | st.integers() | st.booleans() | st.sampled_from([0.5, 2, 10**400, "lognorm", "gamma", "scipy", ""])
)
_VALUES = st.recursive(
    _LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_KEYS, inner, max_size=3), max_leaves=6
)
_VALID = [
    {"shapes": [0.45, 0.5], "beliefs": [[16.18, 0.74], [32.76, 0.42]]},
    {"shapes": {"start": 0.45, "stop": 0.5, "points": 3}, "plotting_positions": [2, 4]},
    {"shape": {"distribution": "lognorm", "s": 1}, "a": 1, "b": 1},
    {"shape": {"between": [0.4, 0.6]}, "a": 1, "b": 1},
]


@st.composite
def damaged_priors(draw):
    table = {
        key: value.copy() if isinstance(value, dict) else value for key, value in draw(st.sampled_from(_VALID)).items()
    }
    target = draw(st.sampled_from([table, *(value for value in table.values() if isinstance(value, dict))]))
    target[draw(st.sampled_from(list(target)) | _KEYS)] = draw(_VALUES)
    return table


@pytest.mark.parametrize("table", _VALID)
def test_before_the_damage_each_is_a_prior(table):
    assert 0 < br.posterior(DATA, "chen", prior_from(table, "chen", DATA)).cdf("shape", 0.47) < 1


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(damaged_priors())
def test_a_damaged_prior_is_a_prior_or_a_refusal(table):
    """Reading may refuse the table. A prior that was read may fail only where Chen's likelihood overflows."""
    try:
        prior = prior_from(table, "chen", DATA)
    except br.DataError:
        return
    try:
        assert 0 <= br.posterior(DATA, "chen", prior).cdf("shape", 0.5) <= 1
    except br.NoEstimate as refusal:
        assert refusal.code == "improper-posterior"


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ('shape = 2\na = "1"\nb = 10', "a"),
        ("shape = '2.5'\na = 1\nb = 10", "shape"),
        ('shapes = [1, "2"]\na = 1\nb = 10', "shapes"),
        ('shape = { between = ["1,5", 3] }', "shape.between"),
        ('shape = 2\nbeliefs = [[16, 0.74], [32, "0.42"]]', "beliefs"),
        ('format = "1"\ndefault = true', "format"),
    ],
)
def test_a_quoted_number_is_refused_with_that_cause(text, key, tmp_path):
    with pytest.raises(br.DataError, match=f"mine.toml: {key} has .* a number in quotation marks"):
        br.read_prior(saved(tmp_path, text), "weibull")


BELIEF = "p = 0.1\nshape = { between = [1.5, 3] }\n"


@pytest.mark.parametrize(
    ("life", "ends"),
    [
        ("{ between = [500, 5000], probability = 0.9 }", [500, 5000]),
        ("{ distribution = 'uniform', loc = 1000, scale = 2000 }", [1100, 2900]),
    ],
)
def test_a_belief_about_a_life(life, ends, tmp_path):
    path = saved(tmp_path, f"{BELIEF}life = {life}")
    prior = br.read_prior(path, "weibull")
    assert (type(prior), prior.p, is_improper(path)) == (br.QuantilePrior, 0.1, False)
    assert prior.life.ppf([0.05, 0.95]) == approx(ends)
    assert prior.shape.ppf([0.025, 0.975]) == approx([1.5, 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BELIEF, "lacks the key life"),
        (BELIEF + "life = 900", "life must be a table"),
        (BELIEF + "life = { between = [900] }", "life.between"),
        (BELIEF + "life = { distribution = 'poisson', mu = 3 }", "life.distribution"),
        (BELIEF + "life = { between = [500, 5000] }\na = 1", "unknown key 'a'"),
        (BELIEF.replace("0.1", "10") + "life = { between = [500, 5000] }", "p is 10"),
    ],
)
def test_a_belief_about_a_life_that_is_incomplete_or_mixed_is_refused(text, message, tmp_path):
    with pytest.raises(br.DataError, match=message):
        br.read_prior(saved(tmp_path, text), "weibull")
