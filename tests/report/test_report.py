"""The report and its plots, for every scheme."""

import base64
import io
import os
import pickle
import shutil
from dataclasses import replace

import matplotlib
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from oracle import SAMPLES
from pytest import approx

import bayes_records as br
import classical
from bayes_records.analysis.phrases import figure, span
from bayes_records.report import files, style
from bayes_records.report.rendering import rendered

HOSTILE = "<script>alert(1)</script> $\\frac{ \x1b[31m"


def written(data, folder, **options):
    return br.write_report(br.analyze(data, "weibull", at=[1.0], **{"mcmc": False} | options), folder)


@pytest.mark.parametrize("scheme", SAMPLES)
def test_each_scheme_gets_a_whole_report_and_no_global_setting_changes(scheme, tmp_path):
    before = dict(matplotlib.rcParams.copy())
    page = written(SAMPLES[scheme], tmp_path).read_text(encoding="utf-8")
    assert dict(matplotlib.rcParams.copy()) == before
    assert page.count("<img") == page.count("<figure") >= 13 and len(page) < 3e6
    assert (
        page.index("The answer") < page.index("What comes next") < page.index("<img") < page.index("To reproduce this")
    )
    assert ">nan<" not in page and "http" not in page.replace("http-equiv", "").split("base64,")[0]


def test_a_users_text_stays_text(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text(f"{HOSTILE},failed\n1,1\n2,1\n4,1\n7,0\n")
    analysis = br.analyze(br.read(path, column="1"), "weibull", mcmc=False)
    page = br.write_report(analysis, tmp_path, command=HOSTILE).read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script" in page and "\x1b" not in page + str(analysis)


def test_plots_carry_the_users_name_and_unit():
    data = br.example("insulating-fluid")
    fit, post = classical.mle(data, "weibull"), br.posterior(data, "weibull")
    calls = [
        (br.plots.data, data, fit),
        (br.plots.probability, fit),
        (br.plots.reliability, post),
        (br.plots.hazard, post),
    ]
    for plot, *arguments in [*calls, (br.plots.return_levels, post), (br.plots.prediction, post.predict_life(), data)]:
        ax = Figure().subplots()
        assert plot(*arguments, ax=ax) is ax and "Time to breakdown (minutes)" in ax.get_xlabel() + ax.get_ylabel()


def test_the_reliability_band_is_the_posteriors():
    post = br.posterior(br.example("insulating-fluid"), "weibull")
    times, medians = br.plots.reliability(post, ax=Figure().subplots()).lines[0].get_data()
    assert medians[::20] == pytest.approx([post.median(br.Reliability(t)) for t in times[::20]], abs=0.005)


def test_numbers_are_not_rounded_into_something_else():
    assert [figure(x, 3) for x in (0.9999912, 38.03, 123456.0, 1.2e-9, None)] == [
        "0.99999120",
        "38.0",
        "123,000",
        "1.20e-09",
        "none",
    ]
    assert span(100_351.2, 100_353.9, 3) == "100,351.2 to 100,353.9"


@pytest.mark.browser
@pytest.mark.parametrize("scheme", SAMPLES)
def test_in_chromium(scheme, tmp_path):
    from playwright.sync_api import sync_playwright

    address = written(SAMPLES[scheme], tmp_path, mcmc=scheme == "upper", progress=False).as_uri()
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "Install Chromium, or set CHROMIUM to its path."
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        page, events = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page(), []
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", events.append)
        page.on("request", lambda request: request.url.startswith(("data:", address)) or events.append(request.url))
        page.goto(address)
        for media, width in (("screen", 320), ("screen", 720), ("screen", 1280), ("print", 680)):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)") and not events


def test_an_analysis_survives_pickling_and_takes_single_values():
    analysis = br.analyze(SAMPLES["censored"], "weibull", at=1, linex=2, mcmc=False)
    copy, count = pickle.loads(pickle.dumps((analysis, analysis.posterior.predict_count(1))))
    assert str(copy) == str(analysis) and count.median() == analysis.posterior.predict_count(1).median()
    assert copy.posterior.median(br.Hazard(3)) == analysis.posterior.median(br.Hazard(3))


def test_a_picture_grows_to_hold_long_labels_and_a_legend_beside_it():
    def crowded(ax):
        for line in range(12):
            ax.plot([0, 1], [line, line], label="W" * 24)
        ax.set_yticks([0], ["W" * 20])
        style.finish(ax, "x", "")

    plain, wide = rendered(lambda ax: ax.plot([0, 1])), rendered(crowded)
    assert (plain.width, plain.height, plain.is_wide) == (approx(780, abs=2), approx(525, abs=2), False)
    pixels = imread(io.BytesIO(base64.b64decode(wide.base64)))
    assert wide.is_wide and pixels.shape[:2] == (wide.height, wide.width)
    assert (pixels[[0, -1]] == 1).all() and (pixels[:, [0, -1]] == 1).all()  # no ink is cut off


def test_an_option_in_a_warning_is_kept_whole_and_the_rest_stays_text(monkeypatch):
    monkeypatch.setattr(files.figures, "pictures", lambda analysis: {})
    analysis = br.analyze(br.example("wu"), "weibull", mcmc=False)
    page = files.as_html(replace(analysis, warnings=("Try --family <b>all</b>.",)))
    assert 'Try <span class="flag">--family</span> &lt;b&gt;all&lt;/b&gt;.' in page
