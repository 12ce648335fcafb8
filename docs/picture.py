"""Draw the README's picture: python docs/picture.py."""

from pathlib import Path

from matplotlib.figure import Figure

import bayes_records as br

test = br.analyze(br.example("insulating-fluid"), "weibull", mcmc=False)
fleet = br.analyze(br.example("pumps"), horizon=4000, mcmc=False)
floods = br.analyze(br.example("river"), mcmc=False)
figure = Figure(figsize=(12, 3.4), layout="constrained")
left, middle, right = figure.subplots(1, 3)
br.plots.paper(test.classical.fit, test.posterior, ax=left).set_title("A life test")
fleet.fleet_forecast.plot(ax=middle).set_title("A fleet")
br.plots.return_levels(floods.posterior, floods.classical.fit, ax=right).set_title("A flood record")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110, metadata={"Software": None})
