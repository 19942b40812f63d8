import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

import tieline as tl
from tests.studies.support import HOSTILE, pentanol, unknown_mixture
from tieline.reports.html.report_charts import _course
from tieline.reports.html.svg_chart import ticks
from tieline.studies.results.study_fit import record_in

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--window-size=1280,900",
    "--virtual-time-budget=60000",
    "--dump-dom",
]
PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const shown = (selector) => all(selector).filter((node) => node.checkVisibility());
// Each request to the browser keeps its virtual clock from running ahead of the unpacking.
const until = async (ready) => { while (!ready()) await new Blob(["."]).text(); };
(async () => { %s })().catch(String).then((result) => {
  document.documentElement.innerHTML = "<body><pre></pre></body>";
  document.querySelector("pre").textContent = JSON.stringify(result);
});
</script></body>"""


@pytest.fixture
def browse(tmp_path):
    """Runs a script in a report in headless Chromium, and returns its result."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not installed")

    def run(results, script):
        page = tl.write_report(results, tmp_path / "report.html")
        page.write_text(page.read_text("utf-8").replace("</body>", PROBE % script), "utf-8")
        flags = FLAGS + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        command = [program, *flags, f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
        output = subprocess.run(command, capture_output=True, timeout=240, check=True).stdout
        return json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", output.decode(), re.S)[1]))

    return run


@pytest.fixture(scope="module")
def study():
    data = [pentanol().replace(source=HOSTILE, citation=HOSTILE), unknown_mixture()]
    models = [tl.Candidate("pr", label=HOSTILE), "pr:k12,l12"]
    return tl.compare(data, models, title=HOSTILE, jobs=1)


def test_the_report_needs_no_other_file_and_names_its_sources(study, tmp_path):
    page = tl.write_report(study, tmp_path / "report.html").read_text("utf-8")
    assert not re.findall(r'<\w+[^<>]* (?:src|href)="(?!#)|url\(|@import', page)
    assert page.index("Ranking") < page.index("<svg") < page.index("Constants and their sources")
    for constants in study.fits[0].model.constants:
        assert all(html.escape(constant.source) in page for constant in constants.values())
    assert "no such compound" in page
    assert not re.search(r"\bnan\b|\binf\b", page)


def test_the_drawn_curve_is_the_models(study):
    fit = study.fits[3]
    lines = record_in(fit)["sketches"][0][0]["lines"]
    _, x1, P = lines[0]
    order = np.argsort(x1)
    drawn = np.interp(fit.data.x1, np.array(x1)[order], np.array(P)[order])
    assert drawn == pytest.approx(tl.bubble_pressure(fit.model, fit.data.T, fit.data.x).P, rel=5e-3)


def test_fits_get_confidence_bands_on_isotherms_and_isobars(tmp_path):
    model = tl.Model(pentanol().components, "pr", {"k12": 0.1})
    x1 = np.linspace(0.15, 0.35, 6)
    T = tl.bubble_temperature(model, 4e6, np.column_stack([x1, 1 - x1])).T + [0.5, -0.5] * 3
    isobar = tl.Dataset(model.components, T=T, P=4e6, x1=x1)
    results = [tl.fit(model, data) for data in (pentanol(), isobar)]
    page = tl.write_report(results, tmp_path / "report.html").read_text("utf-8")
    assert page.count('class="band s0"') >= 4
    assert "4 MPa" in page
    with pytest.raises(tl.InputError, match="needs the result"):
        tl.write_report([], tmp_path / "report.html")


def test_the_band_of_a_parameter_in_temperature_follows_from_the_covariance():
    (fit,) = tl.compare(pentanol(), "pr:k12,l12,k12_invT", together=True).fits
    alone = tl.fit(tl.Model(fit.data.components, "pr"), fit.data, vary=list(fit.parameters))
    T, value, _, upper = _course(fit, "k12")[:, 0]
    slopes = np.array([{"k12": 1, "l12": 0, "k12_invT": 1 / T}[name] for name in alone.varied])
    assert value == pytest.approx(alone.model.values(T).k[0, 1])
    # Student's t for 27 points less 3 parameters
    assert upper - value == pytest.approx(
        2.0639 * (slopes @ alone.covariance @ slopes) ** 0.5, 1e-4
    )


def test_ticks_are_round_and_inside():
    assert list(ticks(-0.031, 0.052, 6).values()) == ["−0.02", "0.00", "0.02", "0.04"]
    assert len(set(ticks(1.000001e-9, 1.000009e-9, 6).values())) > 2


def test_a_browser_shows_users_text_as_text_and_switches_models(browse, study):
    found = browse(
        study,
        """const before = shown(".system .chart .s1").length;
        all(".controls input")[1].click();
        return {
          title: document.title, label: all(".ranking tbody td.text")[1].textContent,
          images: all("img").length, scripts: all("script").length,
          overflow: document.documentElement.scrollWidth > innerWidth,
          dots: all("#system-1 .chart")[0].querySelectorAll("circle[class='']").length,
          hidden: [before > 0, shown(".system .chart .s1").length],
          others: shown(".system .chart .s0").length > 0,
        };""",
    )
    assert found == {
        "title": HOSTILE,
        "label": HOSTILE,
        "images": 0,
        "scripts": 2,
        "overflow": False,
        "dots": 10,
        "hidden": [True, 0],
        "others": True,
    }


def test_a_thousand_fits_load_light_and_open_on_demand(browse, study):
    fits = []
    for number in range(170):
        for pair in zip(study.fits[0:6:2], study.fits[1:6:2], strict=True):
            data = pair[0].data.replace(components=["carbon dioxide", f"compound {number}"])
            fits += [tl.StudyFit(data, f.label, f.objective, record_in(f)) for f in pair]
    found = browse(
        tl.Study(tuple(fits)),
        """const result = {charts: all(".system svg").length, light: all("*").length < 4000};
        const heading = all("#overview th")[0];
        heading.click(); heading.click();
        result.first = all("#overview a")[0].textContent;
        const search = all("input[type=search]")[0];
        search.value = "POUND 137";
        search.dispatchEvent(new Event("input", {bubbles: true}));
        result.matches = [shown("#overview a").length, shown(".system").length];
        shown("#overview a")[0].click();
        await until(() => all(".system svg").length);
        result.opened = all(".system[open] h3").map((node) => node.textContent);
        result.rows = all(".system[open] .sortable tbody tr").length;
        return result;""",
    )
    assert found == {
        "charts": 0,
        "light": True,
        "first": "carbon dioxide + compound 169",
        "matches": [1, 1],
        "opened": ["carbon dioxide + compound 137"],
        "rows": 6,
    }
