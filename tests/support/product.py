"""Drives the built program as a user does."""

import csv
import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("QTAIL_BUILD", ROOT / "build"))
QTAIL = BUILD / "bin" / "qtail"
SCENARIOS = ROOT / "scenarios"
SCM20 = SCENARIOS / "models" / "scm20.yaml"
SANITIZED = "-fsanitize" in os.environ.get("CXXFLAGS", "")

SMALL_STUDY = {
    "name": "small",
    "model": {"family": "supply-chain", "layers": 3, "width": 3, "hubs": 1, "field": -2.5},
    "threshold": [3, "structural"],
    "state_prep": "bp-chow-liu",
    "oracle": "arithmetic",
    "estimators": ["ima", "gmc", "fis", "ice", "cross-entropy", "subset", "mlae", "iqae"],
    "budgets": [400, 1600],
    "repetitions": 40,
}


def call(*command, status=0, **options):
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False, **options)
    assert done.returncode == status, f"{words}\n{done.stdout[-2000:]}\n{done.stderr[-4000:]}"
    return done


def qtail(*arguments, **options):
    return call(QTAIL, *arguments, **options)


def inspect(*arguments):
    return json.loads(qtail("inspect", *arguments, "--json").stdout)


def scenario(file="study.yaml", **changes):
    """Writes SMALL_STUDY with some keys changed; None removes a key."""
    study = {key: value for key, value in (SMALL_STUDY | changes).items() if value is not None}
    Path(file).write_text(json.dumps(study, indent=1, ensure_ascii=False), encoding="utf-8")
    return file


def run(file, out="out", *flags, **options):
    return qtail("run", file, "--out", out, "--no-report", *flags, **options)


def table(file):
    with open(file, newline="", encoding="utf-8") as text:
        return list(csv.DictReader(text))


def repeatable_files(folder):
    """Every CSV but the one that holds times."""
    files = {file.name: file.read_bytes() for file in Path(folder).glob("*.csv")}
    assert files.pop("timings.csv") and "summary.csv" in files
    return files


def fixture(name):
    return ["--plugin-path", BUILD / "fixtures" / name]
