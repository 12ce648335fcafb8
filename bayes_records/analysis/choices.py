"""The choices that the command line leaves to the main job: which sample, which prior, and which family."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from bayes_records.analysis.classical_part import ClassicalPart, with_trend
from bayes_records.analysis.main_job import classical_analysis, full_analysis
from bayes_records.analysis.request import Request
from bayes_records.analysis.result import Analysis
from bayes_records.analysis.verdicts.of_data import trend_of
from bayes_records.checks.comparison import compare
from bayes_records.files.examples import example, example_prior
from bayes_records.files.prior_file import is_improper, read_prior
from bayes_records.files.reading import read
from bayes_records.priors import MatchingPrior, Prior, shape_between
from bayes_records.streams import now_doing
from classical.model.errors import DataError, NoEstimate
from classical.model.family import Family
from classical.model.gev import is_gev
from classical.model.samples import Sample, Several, default_family, series_of

#: In place of a family: rank them all, and go on with the best.
ALL = "all"
#: The codes with which one record is refused: by a fit, by a posterior, and by a ranking.
_TOO_LITTLE = ("no-spread", "improper-posterior", "none-ranked")


def chosen_sample(
    file: str, example_name: str | None, file_options: Mapping[str, Any], *, whole_series: bool
) -> Sample:
    """The example, or else the file's sample. With `whole_series`, the series that its records were taken from."""
    now_doing("Reading the data")
    data = read(file, **file_options) if example_name is None else example(example_name)
    if not whole_series:
        return data
    series = series_of(data)
    if series is None:
        raise DataError("--whole needs a whole series. Add --scheme upper-records --series, or leave it out.")
    return series


@dataclass(frozen=True)
class PriorChoice:
    """Where the prior may come from. The first that is given is used, and with none it is the matching prior."""

    file: str | None = None
    #: The ends of a 95% belief about the shape.
    shape_range: Sequence[float] | None = None
    #: An example that may bring a prior of its own.
    example: str | None = None
    #: Whether to use the prior on ξ for floods.
    floods: bool = False

    def proper_for(self, data: Sample) -> bool:
        """Whether every family gets a proper prior, so that their evidence can be compared."""
        return bool(self.file and not is_improper(self.file, data))

    def prior_for(self, data: Sample, family: str | Family) -> Prior | None:
        if self.file:
            return read_prior(self.file, family, data)
        if self.floods:
            if not is_gev(family):
                raise DataError("--prior floods is a belief about the gev family's ξ. Add --family gev.")
            return MatchingPrior(xi="floods")
        if self.shape_range and is_gev(family):
            raise DataError(
                "--shape-between is a belief about a positive shape, and the gev family has ξ instead. Give --prior "
                "floods or a prior file with xi, or choose another --family."
            )
        if self.shape_range:
            return MatchingPrior(shape_between(*self.shape_range))
        return example_prior(self.example, family) if self.example else None


def chosen_prior(
    prior: str | None, shape_range: Sequence[float] | None, example_name: str | None, family: str | None
) -> PriorChoice:
    """`prior` is a file, "matching" or "floods". An example's own is for one family, and gives way to any named."""
    file = None if prior in ("matching", "floods") else prior
    if prior == "floods" and (shape_range or family == ALL):
        raise DataError("--prior floods is for --family gev alone, and takes no --shape-between.")
    if shape_range and file:
        raise DataError("--shape-between and a prior file each state a prior. Give one of them.")
    if shape_range and family == ALL:
        raise DataError("A belief about the shape belongs to one family. Name it with --family.")
    return PriorChoice(file, shape_range, None if prior or family == ALL else example_name, prior == "floods")


@contextmanager
def _explaining_one_record(data: Sample) -> Iterator[None]:
    """Where a series has a single record, the way out is the rest of the series, not a prior."""
    try:
        yield
    except NoEstimate as refusal:
        series = series_of(data)
        if series is None or not data.units == 1 < series.units or refusal.code not in _TOO_LITTLE:
            raise
        trend = trend_of(with_trend(ClassicalPart(data, default_family(data), 0.95, ())))
        sentences = [
            f"The series has only one record in its {series.units:,} values, which is too few for a fit.",
            "Add --whole to analyse every value.",
            *([trend.text] if trend.passed is False else []),
        ]
        raise NoEstimate(" ".join(sentences), code="too-few-events") from refusal


def fit_chosen(data: Sample, family: str | None, request: Request, *, shape: float | None) -> Analysis:
    """The classical part, for a family or for the best of `ALL` by AIC."""
    if family == ALL and shape is not None:
        raise DataError("A known shape belongs to one family. Name it with --family.")
    if family is None and data.events == 0:  # a shape that is assumed for such a test is Weibull's
        family = "weibull"
    ranking = None
    with _explaining_one_record(data):
        if family == ALL:
            ranking = compare(data, loo=False)
            family = ranking.best
        return classical_analysis(data, family, request, shape=shape, comparison=ranking)


def analyze_chosen(
    data: Sample,
    family: str | None,
    choice: PriorChoice,
    request: Request,
    *,
    linex: Sequence[float],
    mcmc: bool,
) -> Analysis:
    """The main job, for a family or for the best of `ALL`: by evidence under a proper prior, and otherwise by AIC."""
    ranking = None
    with _explaining_one_record(data):
        if family == ALL:
            by = "evidence" if choice.proper_for(data) else "aic"
            loo = not isinstance(data, Several)
            ranking = compare(data, prior=partial(choice.prior_for, data), by=by, loo=loo, seed=request.seed)
            family = ranking.best
        prior = choice.prior_for(data, family or default_family(data))
        return full_analysis(data, family, prior, request, linex=linex, mcmc=mcmc, comparison=ranking)
