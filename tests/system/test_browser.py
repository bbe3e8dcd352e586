"""The report and MLflow's interface, as a browser shows them."""

import re

import pytest

import eegsweep
from tests.browser import mlflow_ui, open_page
from tests.report.sweeps import MARKUP, full_sweep, run_here, spread
from tests.shortcuts import without_rehearsal

pytestmark = pytest.mark.system

MARKS = ".scatterlayer .point, .scatterlayer .js-line, .barlayer .point, .heatmaplayer image"


def test_the_report_draws_every_figure_with_no_request_and_no_error(tmp_path):
    full_sweep(tmp_path)
    eegsweep.write_report("full", out=(path := tmp_path / "report.html"), home=tmp_path)
    requests, errors = [], []
    with open_page(1100) as page:
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.on("console", lambda message: errors.append(message.text))
        page.goto(path.as_uri())
        page.wait_for_selector("body.drawn")
        page.screenshot(path=tmp_path / "report.png", full_page=True)
        marks = [plot.locator(MARKS).count() for plot in page.locator(".plot").all()]
        labels = page.locator(".xtick text").all_text_contents()
        hidden = page.locator(".xtick text[style*='display: none']").all_text_contents()
        waves = page.eval_on_selector_all(".wave", "all => all.map(w => w.getBBox().width)")
    assert waves
    assert set(waves) == {255}  # a step for each sample, so the browser read the whole path
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [path.as_uri()]
    assert errors == []
    assert len(marks) >= 15
    assert all(marks)
    assert MARKUP in labels
    assert hidden == []


@without_rehearsal()
def test_mlflow_shows_the_sweep_compares_two_trials_and_lists_the_champion(tmp_path):
    space = spread(power=[1.25, 2.75]) | {"split": {"folds": 2}}
    sweep = run_here(tmp_path, "tiny", space, "simulated")
    summary = eegsweep.resume("tiny", home=tmp_path, quiet=True)  # which only writes to MLflow
    eegsweep.promote("tiny", model="detector", home=tmp_path)
    with mlflow_ui(tmp_path) as address, open_page(1700) as page:
        page.goto(address)
        page.get_by_role("link", name="tiny", exact=True).wait_for()
        tested = summary["test"]["scores"]["balanced_accuracy"]
        page.get_by_role("gridcell").filter(has_text=f"{tested:.4f}"[:4]).first.wait_for()
        page.get_by_role("gridcell").filter(has_text="simulated").first.wait_for()
        page.get_by_text("Group: data.task").first.wait_for()
        page.screenshot(path=tmp_path / "sweeps.png")

        page.goto("about:blank")
        page.goto(trials := address.removesuffix("sweeps") + sweep.definition.id)
        (links := page.get_by_role("link", name=re.compile("^tiny #"))).nth(1).wait_for()
        best_first = [f"tiny #{each['trial']}" for each in summary["leaderboard"]]
        assert links.all_inner_texts() == best_first
        for column in ("val_balanced_accuracy", "power"):
            page.get_by_role("columnheader").filter(has_text=column).first.wait_for()
        column = page.get_by_role("columnheader").filter(has_text="power").first.bounding_box()
        assert column["x"] < 600  # so neither the date nor the data set takes room
        page.screenshot(path=tmp_path / "trials.png")
        page.goto("about:blank")
        page.goto(f"{trials}&compareRunsMode=CHART")
        page.locator(".scatterlayer .point").nth(1).wait_for()
        page.screenshot(path=tmp_path / "charts.png")

        page.goto("about:blank")
        page.goto(trials)
        for trial in ("tiny #0", "tiny #1"):
            page.get_by_role("row").filter(has_text=trial).get_by_role("checkbox").check()
        page.get_by_role("button", name="Compare", exact=True).click()
        page.get_by_text("Comparing 2 Runs").first.wait_for()
        powers = page.get_by_role("row").filter(has_text=re.compile("^power")).first
        assert sorted(re.findall(r"\d\.\d\d", powers.inner_text())) == ["1.25", "2.75"]
        page.screenshot(path=tmp_path / "compare.png")

        page.goto(f"{address.partition('#')[0]}#/models")
        page.get_by_role("button", name="Try it now").click()  # MLflow's welcome covers the list
        model = page.get_by_role("row").filter(has_text="detector")
        model.get_by_text("@ champion").wait_for()
        page.screenshot(path=tmp_path / "models.png")
        page.goto(f"{address.partition('#')[0]}#/models/detector/versions/1")
        page.get_by_text("It has not been evaluated on other data.").wait_for()
        page.screenshot(path=tmp_path / "card.png")

        run = f"{address.partition('?')[0]}/{summary['run_id']}"
        page.goto(f"{run}/artifacts/report.html")
        page.frame_locator("iframe").locator("body.drawn").wait_for()
        page.screenshot(path=tmp_path / "logged.png")
