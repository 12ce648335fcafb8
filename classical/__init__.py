"""Maximum likelihood and exact pivots for records and censored life tests, on NumPy and SciPy alone."""

from classical.checks.goodness import PlotPoints, goodness_of_fit, plot_points
from classical.checks.nonparametric import KaplanMeier, Turnbull, kaplan_meier, turnbull
from classical.checks.trend import mann_kendall, trend_test
from classical.exact.best import interval
from classical.exact.demonstration import Demonstration, demonstration
from classical.exact.pivots import shape_interval, shape_test
from classical.exact.regions import JointRegion, joint_region
from classical.extremes.fit import GevFit
from classical.fitting.fit import Fit, mle
from classical.fitting.wald_ellipse import WaldEllipse
from classical.model.distributions import Distribution, distribution
from classical.model.errors import DataError, InferenceWarning, NoEstimate, NotComputed, TooLarge
from classical.model.family import Family
from classical.model.quantities import (
    Given,
    Hazard,
    MeanLife,
    Quantile,
    Quantity,
    Ratio,
    Reliability,
    ReturnLevel,
    ReturnPeriod,
    Share,
    Slope,
    Without,
)
from classical.model.results import Interval, TestResult
from classical.model.samples import (
    Accelerated,
    Arrhenius,
    Design,
    Groups,
    Inspections,
    Lifetimes,
    LogLinear,
    LowerRecords,
    Modes,
    PowerLaw,
    Progressive,
    Repairs,
    Sample,
    Series,
    UpperRecords,
)
from classical.records.laws import record_joint_pdf, record_moment, record_pdf, record_product_moment
from classical.records.linear_estimators import Blue, blue, scale_mle_bias, unbiased_scale
from classical.records.location import LocationFit, RelativeEfficiency, relative_efficiency
from classical.several.fit import JointFit
from classical.several.likeness import same_shape_test, stress_law_test

__all__ = [
    "Accelerated",
    "Arrhenius",
    "Blue",
    "DataError",
    "Demonstration",
    "Design",
    "Distribution",
    "Family",
    "Fit",
    "GevFit",
    "Given",
    "Groups",
    "Hazard",
    "InferenceWarning",
    "Inspections",
    "Interval",
    "JointFit",
    "JointRegion",
    "KaplanMeier",
    "Lifetimes",
    "LocationFit",
    "LogLinear",
    "LowerRecords",
    "MeanLife",
    "Modes",
    "NoEstimate",
    "NotComputed",
    "PlotPoints",
    "PowerLaw",
    "Progressive",
    "Quantile",
    "Quantity",
    "Ratio",
    "RelativeEfficiency",
    "Reliability",
    "Repairs",
    "ReturnLevel",
    "ReturnPeriod",
    "Sample",
    "Series",
    "Share",
    "Slope",
    "TestResult",
    "TooLarge",
    "Turnbull",
    "UpperRecords",
    "WaldEllipse",
    "Without",
    "blue",
    "demonstration",
    "distribution",
    "goodness_of_fit",
    "interval",
    "joint_region",
    "kaplan_meier",
    "mann_kendall",
    "mle",
    "plot_points",
    "record_joint_pdf",
    "record_moment",
    "record_pdf",
    "record_product_moment",
    "relative_efficiency",
    "same_shape_test",
    "scale_mle_bias",
    "shape_interval",
    "shape_test",
    "stress_law_test",
    "trend_test",
    "turnbull",
    "unbiased_scale",
]
