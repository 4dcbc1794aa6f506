"""The report, and users' text on its way through every output."""

import json
import os
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from product import ROOT, call, qtail, run, scenario, table

BROWSER = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
HOSTILE = (
    "=1+1 '\"`touch ran`$(touch ran)<script>alert(1)</script>../../up\n;system('touch ran');@x\\ %s"
)


def figure_kinds(folder):
    return {re.sub(r"^\d+-", "", file.stem) for file in Path(folder, "figures").glob("*.svg")}


def test_the_report_has_each_figure_as_svg_pdf_and_data():
    qtail("run", "paper", "--out", "out")
    kinds = "estimates rmse-shots rmse-queries rmse-cx error-decomposition amplification"
    assert figure_kinds("out") >= {*kinds.split(), "cost-distribution", "graph", "kl-treewidth"}
    for svg in Path("out/figures").glob("*.svg"):
        ElementTree.parse(svg)
        assert svg.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert svg.with_suffix(".dat").stat().st_size > 0

    page = Path("out/report.html").read_text()
    assert page.index("quantum wins") < page.index("<img")
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    Path("out/report.html").unlink()
    Path("out/figures/mine.svg").write_text("keep")
    qtail("report", "out")
    assert Path("out/report.html").read_text() == page
    assert Path("out/figures/mine.svg").read_text() == "keep"


@pytest.mark.parametrize(
    ("shape", "axes"),
    [
        ({"nodes": [6, 60], "k": 2}, {"nodes"}),
        ({"nodes": 12, "k": [2, 3]}, {"treewidth"}),
        ({"nodes": [6, 60], "k": [2, 3]}, {"nodes", "treewidth"}),
    ],
)
def test_the_overview_follows_what_the_study_sweeps(shape, axes):
    study = {"model": {"family": "k-tree", "field": -2} | shape, "threshold": {"quantile": 0.9}}
    qtail("run", scenario(estimators=["gmc"], **study), "--out", "out")
    overview = {kind for kind in figure_kinds("out") if kind.startswith(("kl-", "needs-by-"))}
    assert overview == {start + axis for start in ("kl-", "needs-by-") for axis in axes}


@pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")
def test_a_browser_decodes_every_figure_and_runs_nothing():
    qtail("run", scenario(name=HOSTILE, noise=[0, 1e-4]), "--out", "out")
    assert "who-wins-queries" in figure_kinds("out")
    # The page allows no script, so a page around it does the looking.
    Path("frame.html").write_text("""<iframe src="out/report.html" width="1200" onload="
        const page = this.contentDocument, images = [...page.images];
        document.title = [images.length, images.filter(image => image.naturalWidth > 200).length,
            page.scripts.length, page.documentElement.scrollWidth].join(' ')"></iframe>""")
    offline = [
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    flags = [
        *offline,
        "--allow-file-access-from-files",
        f"--user-data-dir={os.path.abspath('profile')}",
    ]
    dom = call(
        BROWSER,
        "--headless",
        *flags,
        "--dump-dom",
        Path("frame.html").resolve().as_uri(),
        timeout=120,
    ).stdout
    images, decoded, scripts, width = map(int, re.search(r"<title>(.*)</title>", dom)[1].split())
    assert images == decoded == len(list(Path("out/figures").glob("*.svg")))
    assert scripts == 0 and width <= 1200


def test_without_gnuplot_the_results_and_tables_are_kept():
    done = qtail("run", scenario(), "--out", "out", env=os.environ | {"PATH": os.getcwd()})
    assert "gnuplot is not installed" in done.stderr
    page = Path("out/report.html").read_text()
    assert "gnuplot is not installed" in page and "<table>" in page and table("out/summary.csv")


def test_a_number_that_cannot_be_trusted_says_so_in_the_report():
    model = {"family": "complete", "nodes": 8, "field": -175, "coupling": 50}
    state_prep = {"plugin": "bp-chow-liu", "max_iterations": 1, "tolerance": 0}
    estimators = ["gmc", {"plugin": "fis", "shift": 175}]
    qtail(
        "run",
        scenario(model=model, threshold=4, state_prep=state_prep, estimators=estimators),
        "--out",
        "out",
    )
    page = Path("out/report.html").read_text()
    assert all(text in page for text in ("did not converge", "has not mixed", "collapsed"))


def test_a_hostile_name_stays_text_everywhere():
    model = {
        "name": HOSTILE,
        "unit": HOSTILE,
        "nodes": [{"name": HOSTILE, "field": -2, "cost": 5}, {"name": "b", "field": 0, "cost": 1}],
    }
    labelled = [{"plugin": "fis", "label": HOSTILE}, {"plugin": "mlae", "label": "-" + HOSTILE}]
    Path("work").mkdir()
    os.chdir("work")
    done = qtail(
        "run", scenario(name=HOSTILE, model=model, threshold=3, estimators=labelled), "--out", "out"
    )
    assert "figures are missing" not in done.stderr and "estimates" in figure_kinds("out")
    assert all(re.fullmatch(r"[a-z0-9._-]+", file.name) for file in Path("..").rglob("*"))
    assert not list(Path("..").rglob("ran"))
    assert "<script" not in Path("out/report.html").read_text()
    for svg in Path("out/figures").glob("*.svg"):
        assert not [node for node in ElementTree.parse(svg).iter() if node.tag.endswith("script")]
    for file in Path("out").glob("*.csv"):
        cells = [cell for row in table(file) for cell in row.values()]
        assert not [cell for cell in cells if re.match(r"[=+@]|-\D", cell)]
    assert table("out/summary.csv")[0]["estimator"] == "'" + HOSTILE

    run(scenario(name=HOSTILE, model=model, threshold=3, estimators=labelled[:1]), "fewer")
    qtail("compare", "out", "fewer", "--junit", "gate.xml", "--markdown", "gate.md", status=1)
    assert any(
        "<script>" in case.get("name") for case in ElementTree.parse("gate.xml").iter("testcase")
    )
    assert "<script" not in Path("gate.md").read_text()

    qasm = qtail("circuit", json.dumps(model), "--threshold", 3).stdout
    assert "touch" not in qasm and "measure" in qasm


def test_results_of_format_1_still_open():
    shutil.copytree(ROOT / "tests/fixtures/results-format-1", "stored")
    qtail("report", "stored")
    assert "estimates" in figure_kinds("stored")
    assert "No regression" in qtail("compare", "stored", "stored").stdout
