"""Maximum likelihood and exact pivots for records and censored life tests, on NumPy and SciPy alone."""

from classical.checks.goodness import PlotPoints, goodness_of_fit, plot_points
from classical.checks.nonparametric import KaplanMeier, Turnbull, kaplan_meier, turnbull
from classical.checks.trend import mann_kendall, trend_test
from classical.exact.best import interval
from classical.exact.demonstration import Demonstration, demonstration
from classical.exact.pivots import shape_interval, shape_test
from classical.exact.regions import JointRegion, joint_region
from classical.fitting.fit import Fit, mle
from classical.fitting.wald_ellipse import WaldEllipse
from classical.model.distributions import Distribution, distribution
from classical.model.errors import DataError, InferenceWarning, NoEstimate, NotComputed, TooLarge
from classical.model.family import Family
from classical.model.quantities import Hazard, MeanLife, Quantile, Quantity, Reliability, ReturnLevel
from classical.model.results import Interval, TestResult
from classical.model.samples import (
    Design,
    Inspections,
    Lifetimes,
    LowerRecords,
    Progressive,
    Repairs,
    Sample,
    Series,
    UpperRecords,
)
from classical.records.laws import record_joint_pdf, record_moment, record_pdf, record_product_moment
from classical.records.linear_estimators import Blue, blue, scale_mle_bias, unbiased_scale
from classical.records.location import LocationFit, RelativeEfficiency, relative_efficiency

__all__ = [
    "Blue",
    "DataError",
    "Demonstration",
    "Design",
    "Distribution",
    "Family",
    "Fit",
    "Hazard",
    "InferenceWarning",
    "Inspections",
    "Interval",
    "JointRegion",
    "KaplanMeier",
    "Lifetimes",
    "LocationFit",
    "LowerRecords",
    "MeanLife",
    "NoEstimate",
    "NotComputed",
    "PlotPoints",
    "Progressive",
    "Quantile",
    "Quantity",
    "RelativeEfficiency",
    "Reliability",
    "Repairs",
    "ReturnLevel",
    "Sample",
    "Series",
    "TestResult",
    "TooLarge",
    "Turnbull",
    "UpperRecords",
    "WaldEllipse",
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
    "scale_mle_bias",
    "shape_interval",
    "shape_test",
    "trend_test",
    "turnbull",
    "unbiased_scale",
]
