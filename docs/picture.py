"""Draw the README's picture: python docs/picture.py."""

from pathlib import Path

from matplotlib.figure import Figure

import bayes_records as br

analysis = br.analyze(br.example("rainfall"))
figure = Figure(figsize=(12, 3.2), layout="constrained")
left, middle, right = figure.subplots(1, 3)
br.plots.posteriors(analysis.soland, analysis.continuous, analysis.draws, ax=left)
br.plots.forest(analysis, ax=middle)
br.plots.return_levels(analysis.posterior, analysis.classical.fit, ax=right)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110, metadata={"Software": None})
