"""What the comparisons share: running qtail, timing, and the table of ratios."""

import csv
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("QTAIL_BUILD", ROOT / "build"))
QTAIL = BUILD / "bin" / "qtail"
SCM20 = ROOT / "scenarios" / "models" / "scm20.yaml"


@dataclass
class Row:
    work: str
    ours: str
    peer: str
    ratio: str
    target: str = ""
    met: bool | None = None


def speed_row(work, ours, peer_name, peer, target=None, bound=False, unit="s"):
    """With `bound`, the peer passed its time cap, and `peer` is that cap."""
    more = "> " if bound else ""
    return Row(
        work,
        f"{ours:.3g} {unit}",
        f"{peer_name}: {more}{peer:.3g} {unit}",
        f"{more}{peer / ours:.1f}",
        f">= {target}" if target else "",
        peer / ours >= target if target else None,
    )


def require(holds, message):
    if not holds:
        raise SystemExit(f"the answers disagree: {message}")


def qtail(*arguments):
    command = [QTAIL, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def timed_work(job, threads, repeats, text=""):
    """Returns qtail's best time and its answers."""
    done = subprocess.run(
        [BUILD / "bin" / "qtail_timed_work"],
        input=f"{job} {threads} {repeats}\n{text}",
        check=True,
        capture_output=True,
        text=True,
    )
    seconds, *answers = map(float, done.stdout.split())
    return seconds, answers


def best_time(work, repeats):
    """Returns the least time of `work`, and its result."""
    best, result = float("inf"), None
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


@dataclass
class Run:
    seconds: float
    megabytes: float
    summary: list
    case_seconds: float


def measured(command):
    """Returns a process's wall time and its peak memory in MB."""
    start = time.perf_counter()
    # A child of Python would start out with Python's own peak.
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", *map(str, command)],
        check=True,
        capture_output=True,
        text=True,
    )
    return time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024 / 1e6


def run_once(scenario, threads):
    """`scenario` is a path, or a scenario as a dict."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(scenario, dict):
            text, scenario = json.dumps(scenario), Path(folder, "study.yaml")
            scenario.write_text(text)
        out = Path(folder, "out")
        command = [QTAIL, "run", scenario, "--out", out, "--no-report", "--threads", threads]
        seconds, megabytes = measured(command)
        summary, timings = (
            list(csv.DictReader((out / name).read_text().splitlines()))
            for name in ("summary.csv", "timings.csv")
        )
    return Run(seconds, megabytes, summary, sum(float(row["seconds"]) for row in timings))
