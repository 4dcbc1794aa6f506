"""qtail against itself: threads, and ten times the repetitions, the budget or the nodes."""

import json
import statistics
import subprocess
import tempfile
from collections import namedtuple
from functools import partial
from pathlib import Path

from harness import BUILD, QTAIL, ROOT, SCM20, Row, measured, qtail, run_once

Cost = namedtuple("Cost", "seconds megabytes")

STUDY = {
    "model": str(SCM20),
    "threshold": 779999,
    "state_prep": "bp-chow-liu",
    "oracle": "structural",
    "estimators": ["ima", "gmc", "fis", "ice", "cross-entropy", "mlae"],
    "budgets": [20_000],
    "repetitions": 128,
}


def growth_row(work, small, large, most, unit="s"):
    ratio = large / small
    cells = [f"{large:.3g} {unit}", f"a tenth of it: {small:.3g} {unit}", f"{ratio:.1f}"]
    return Row(work, *cells, f"<= {most}", ratio <= most)


def limit_row(work, value, most, unit):
    return Row(work, f"{value:.3g} {unit}", "", "", f"< {most} {unit}", value < most)


def in_turns(*jobs):
    """Each job's median time and memory. They alternate, because on a shared machine the speed of
    a core drifts by more than these targets' margins, and a best time would favour short jobs."""
    rounds = [[job() for job in jobs] for _ in range(7)]
    return [
        Cost(*map(statistics.median, zip(*costs, strict=True)))
        for costs in zip(*rounds, strict=True)
    ]


def running(scenario, threads=1):
    def job():
        run = run_once(scenario, threads)
        return run.seconds, run.megabytes

    return job


def whole_runs():
    (paper,) = in_turns(running(ROOT / "scenarios" / "paper.yaml", threads=2))
    yield limit_row("`paper.yaml` without drawing, time", paper.seconds, 3, "s")
    yield limit_row("`paper.yaml` without drawing, memory", paper.megabytes, 300, "MB")

    repeated = STUDY | {"repetitions": 1280}
    small, one, two, large = in_turns(
        running(STUDY),
        running(repeated),
        running(repeated, threads=2),
        running(STUDY | {"budgets": [200_000]}),
    )
    gain = one.seconds / two.seconds
    times = [f"{two.seconds:.3g} s", f"one thread: {one.seconds:.3g} s"]
    yield Row("Two threads", *times, f"{gain:.2f}", ">= 1.8", gain >= 1.8)
    yield growth_row("Ten times the repetitions", small.seconds, one.seconds, 12)
    yield growth_row("Ten times the budget", small.seconds, large.seconds, 12)
    yield growth_row("Ten times the budget, memory", small.megabytes, large.megabytes, 1.2, "MB")

    def chain(nodes):
        model = {"family": "clique-chain", "nodes": nodes, "probability": 10 / nodes}
        return STUDY | {"model": model, "threshold": 20, "oracle": "arithmetic", "budgets": [4000]}

    few, many = in_turns(running(chain(200)), running(chain(2000)))
    yield growth_row("Ten times the nodes (2,000)", few.seconds, many.seconds, 12)


def inference():
    program = BUILD / "bin" / "qtail_benchmarks"
    flags = [
        "--benchmark_filter=exact_tail|bp_and",
        "--benchmark_format=json",
        "--benchmark_repetitions=9",
        "--benchmark_enable_random_interleaving",  # so that a busy moment falls on all alike
    ]
    report = json.loads(subprocess.run([program, *flags], check=True, capture_output=True).stdout)
    seconds = {}
    for run in report["benchmarks"]:
        if run["run_type"] == "iteration":
            seconds[run["name"]] = min(seconds.get(run["name"], 1e9), run["real_time"] / 1000)
    tail, large_tail = seconds["exact_tail/1000"], seconds["exact_tail/10000"]
    yield limit_row("Exact tail: 1,000 nodes, width 4, 500 levels", tail, 1, "s")
    yield growth_row("Exact tail, ten times the nodes", tail, large_tail, 15)
    beliefs, large_beliefs = seconds["bp_and_chow_liu/10000"], seconds["bp_and_chow_liu/100000"]
    yield limit_row("BP and Chow-Liu: 100,000 nodes, time", large_beliefs, 2, "s")
    _, megabytes = measured([program, "--benchmark_filter=bp_and_chow_liu/100000"])
    yield limit_row("BP and Chow-Liu: 100,000 nodes, memory", megabytes, 500, "MB")
    yield growth_row("BP and Chow-Liu, ten times the nodes", beliefs, large_beliefs, 15)


def reading():
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("yaml", "uai"):
            jobs = []
            for nodes in (10_000, 100_000):
                file = Path(folder, f"model-{nodes}.{kind}")
                file.write_text(
                    qtail("model", f"{{family: tree, nodes: {nodes}}}", "--format", kind)
                )
                jobs.append(partial(measured, [QTAIL, "inspect", file, "--json"]))
            few, many = in_turns(*jobs)
            work = f"`inspect` of 100,000 nodes in {kind.upper()}"
            yield growth_row(f"{work}, time", few.seconds, many.seconds, 15)
            yield growth_row(f"{work}, memory", few.megabytes, many.megabytes, 12, "MB")


def compare(options):
    yield from whole_runs()
    yield from inference()
    yield from reading()
