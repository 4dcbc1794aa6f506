"""The commands, files and names that users' scripts rely on."""

import json
import math
import os
import re
import resource
from pathlib import Path
from xml.etree import ElementTree

import pytest
from product import (
    ROOT,
    SANITIZED,
    SCENARIOS,
    SCM20,
    call,
    inspect,
    qtail,
    repeatable_files,
    run,
    scenario,
    table,
)


def test_the_paper_scenario_gives_the_contracts_files_and_the_papers_slopes():
    done = run(SCENARIOS / "paper.yaml")
    assert "mlae" in done.stdout
    summary = table("out/summary.csv")
    columns = """case study model threshold state_prep oracle estimator budget repetitions shots
        queries cx overhead truth mean std bias rmse coverage oracle_error state_prep_bias"""
    assert list(summary[0])[:21] == columns.split()
    assert list(table("out/trials.csv")[0]) == [
        "case",
        "repetition",
        "estimate",
        "lower",
        "upper",
        "shots",
        "queries",
    ]
    assert len({row["case"] for row in summary}) == len(table("out/timings.csv")) == 50 + 18
    assert summary[0]["oracle"] == summary[0]["cx"] == ""

    manifest = json.loads(Path("out/manifest.json").read_text())
    assert manifest["format"] == manifest["seed"] == 1
    assert manifest["plugins"]["mlae"]["hash"] and manifest["compiler"] and manifest["cpu"]
    assert len(manifest["studies"][0]["models"][0]["nodes"]["name"]) == 20

    slopes = [row for row in table("out/slopes.csv") if row["study"] == "fixed-schedules"]
    assert len(slopes) == 6
    for row in slopes:
        assert abs(float(row["slope"]) + 0.5) < 4 * float(row["slope_error"])


def test_the_exact_pipeline_meets_its_own_expectations():
    run(SCENARIOS / "exact-pipeline.yaml")
    assert [row["met"] for row in table("out/expectations.csv")] == ["true"] * 5


@pytest.mark.parametrize("name", ["advantage", "coverage", "scale", "topology"])
def test_a_shard_of_each_long_scenario_runs(name):
    run(name, "out", "--shard", "2/1000")
    assert {
        row["status"] for file in ("summary", "problems") for row in table(f"out/{file}.csv")
    } == {"ok"}


def test_inspect_reports_what_its_flags_allow():
    bare = inspect(SCM20)
    assert (bare["nodes"], bare["edges"], bare["treewidth"], bare["treewidth_exact"]) == (
        20,
        20,
        2,
        True,
    )
    assert bare["marginals"][0] == pytest.approx(0.046, rel=1e-10)
    assert bare["truth"] is bare["kl"] is bare["amplitude"] is bare["grover"] is None

    flags = ["--threshold", "quantile:0.975", "--state-prep", "bp-chow-liu", "--oracle", "diagonal"]
    full = inspect(
        SCM20, *flags, "--depths", "2,1000000", "--method", "enumeration", "--distribution"
    )
    assert (full["threshold"], full["truth_method"]) == (330000, "enumeration")
    assert sum(row["p"] for row in full["cost_distribution"]) == pytest.approx(1)
    assert [row["simulator"] for row in full["grover"]] == ["structured", "rotation"]
    assert full["grover"][0]["probability"] == pytest.approx(
        math.sin(5 * math.asin(full["amplitude"] ** 0.5)) ** 2
    )
    assert full["grover"][0]["lowered_cx"] is None

    wide = inspect("{family: complete, nodes: 60, coupling: 0.01}", "--threshold", 5)
    assert wide["log_partition"] is wide["marginals"] is wide["truth"] is None
    wide = inspect("{family: complete, nodes: 60}", "--threshold", "quantile:0.99")
    assert wide["threshold"] is wide["truth"] is None
    assert "QTAIL_MEMORY_MB" in qtail("inspect", "{family: complete, nodes: 35}").stderr


def test_a_generated_model_survives_both_file_formats():
    family = "{family: supply-chain, probability: 0.1, frustration: 0.3, cost: 0.1, cost_levels: 4}"
    expected = inspect(family, "--threshold", 0.7)
    Path("model.yaml").write_text(qtail("model", family).stdout)
    assert inspect("model.yaml", "--threshold", 0.7) == expected

    Path("model.uai").write_text(qtail("model", family, "--format", "uai").stdout)
    assert inspect("model.uai")["marginals"] == pytest.approx(expected["marginals"])
    Path("costed.yaml").write_text(
        "file: model.uai\ncosts: 0\nrules: [{any_of_each: [[3]], cost: 1}]"
    )
    assert inspect("costed.yaml", "--threshold", 0)["truth"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rnu"], "did you mean 'run'"),
        (["run", "quick"], "--out is required"),
        (["run", "quick", "--out", "out", "--thread", 2], "did you mean '--threads'"),
        (["run", "quick", "--out", "out", "--shard", "0/2"], "--shard"),
        (["run", "quick", "quick", "--out", "out"], "two studies are named"),
        (["run", SCM20, "--out", "out"], "this is a model"),
        (["inspect", "missing.yaml"], "missing.yaml: cannot be read"),
        (["inspect", SCM20, "--oracle", "diagonal"], "needs a --threshold"),
        (["circuit", SCM20, "--oracle", "diagonal", "--threshold", 1], "takes about 2^21 CX"),
        (["compare", ".", "."], "not a results folder"),
        (["new", "estimator", "../escape"], "must be a letter"),
    ],
)
def test_bad_usage_exits_with_2_and_writes_nothing(arguments, message):
    done = qtail(*arguments, status=2)
    assert message in done.stderr
    assert not done.stdout and not os.listdir()


def test_the_gate_passes_another_seed_and_fails_a_worse_estimator():
    run(scenario(estimators=["fis", "mlae"], repetitions=200), "base")
    run("study.yaml", "same", "--seed", 9)
    assert "No regression" in qtail("compare", "base", "same").stdout

    run(
        scenario(estimators=["fis", {"plugin": "mlae", "schedule": [0, 1]}], repetitions=200),
        "worse",
    )
    qtail("compare", "base", "worse", "--markdown", "gate.md", "--junit", "gate.xml", status=1)
    failed = [
        case.get("name")
        for case in ElementTree.parse("gate.xml").iter("testcase")
        if case.find("failure") is not None
    ]
    assert failed and all("mlae" in name for name in failed)
    assert "| WORSE |" in Path("gate.md").read_text()

    trials = Path("same/trials.csv")
    trials.write_text("".join(trials.read_text().splitlines(keepends=True)[:-3]))
    assert "197 of the 200" in qtail("compare", "base", "same", status=2).stderr


def test_qtail_itself_has_not_regressed_against_its_stored_baseline():
    run("quick")
    qtail("compare", ROOT / "results" / "baseline", "out")


def test_a_failed_expectation_exits_with_1_and_keeps_the_results():
    done = run(
        scenario(estimators=["fis"], expect=[{"figure": "relative_rmse", "at_most": 1e-6}]),
        status=1,
    )
    assert "expectation failed" in done.stderr and table("out/summary.csv")


def test_the_locale_changes_no_result():
    Path("locales").mkdir()
    call("localedef", "-i", "de_DE", "-f", "UTF-8", "locales/de_DE.UTF-8")
    german = os.environ | {"LOCPATH": os.path.abspath("locales"), "LC_ALL": "de_DE.UTF-8"}
    assert call("locale", "decimal_point", env=german).stdout == ",\n"
    file = scenario(model=str(SCENARIOS / "models/warehouse/model.yaml"), threshold=200000.5)
    run(file, "plain")
    run(file, "german", env=german)
    assert repeatable_files("german") == repeatable_files("plain")


OVERSIZED = {
    "file size": ("inspect", lambda: "#" * (65 << 20)),
    "nesting": ("inspect", lambda: "nodes: " + "[" * 20_000_000),
    "nodes": ("inspect", lambda: "nodes:\n" + "- {name: n, field: 0}\n" * 1_000_001),
    "family": ("inspect", lambda: "{family: complete, nodes: 100000}"),
    "variables": ("inspect", lambda: "MARKOV 2000000"),
    "cases": (
        "run",
        lambda: f"{{model: {{family: tree, instances: 900}}, threshold: {list(range(900))}}}",
    ),
    "repetitions": ("run", lambda: "{model: {family: tree}, repetitions: 1e9}"),
}


@pytest.mark.skipif(SANITIZED, reason="AddressSanitizer cannot run under a memory cap")
@pytest.mark.parametrize("limit", OVERSIZED)
def test_past_a_limit_the_refusal_fits_in_a_gigabyte(limit):
    command, text = OVERSIZED[limit]
    Path("input").write_text(text())
    flags = ["--out", "out"] if command == "run" else []
    done = qtail(
        command,
        "input",
        *flags,
        status=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30)),
    )
    assert "limit" in done.stderr


def test_the_plugin_reference_is_current():
    assert (
        qtail("plugins", "--markdown").stdout == (ROOT / "docs" / "plugin-reference.md").read_text()
    )


def test_every_yaml_example_in_the_manual_is_accepted():
    examples = [
        block
        for page in ("scenarios", "models")
        for block in re.findall(
            r"```yaml\n(format: 1\n.*?)```", (ROOT / "docs" / f"{page}.md").read_text(), re.DOTALL
        )
    ]
    assert len(examples) >= 3
    os.symlink(SCENARIOS / "models", "models")
    for index, text in enumerate(examples):
        Path("example.yaml").write_text(text)
        if "\nnodes:" in text:
            assert inspect("example.yaml")["nodes"] > 0
        else:
            run("example.yaml", f"out{index}")
