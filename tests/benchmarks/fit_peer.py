"""The likelihood fit, against qiskit-algorithms' MLAE on the same counts."""

import math

import numpy as np
from harness import best_time, require, speed_row, timed_work
from qiskit import QuantumCircuit
from qiskit_algorithms import EstimationProblem, MaximumLikelihoodAmplitudeEstimation

DATA_SETS = 3


def log_likelihood(amplitude, counts):
    theta = math.asin(math.sqrt(amplitude))
    total = 0.0
    for depth, shots, hits in counts:
        angle = (2 * depth + 1) * theta
        total += hits * math.log(math.sin(angle) ** 2) if hits else 0
        total += (shots - hits) * math.log(math.cos(angle) ** 2) if hits < shots else 0
    return total


def compare(options):
    generator = np.random.default_rng(1)
    problem = EstimationProblem(QuantumCircuit(1), objective_qubits=[0])
    theta = math.asin(math.sqrt(0.024))
    for schedule, shots in [([0, 1, 2, 3], 500), ([0, 1, 2, 4, 8, 16], 50)]:
        chances = [math.sin((2 * depth + 1) * theta) ** 2 for depth in schedule]
        sets = [
            list(
                zip(
                    schedule,
                    [shots] * len(schedule),
                    generator.binomial(shots, chances).tolist(),
                    strict=True,
                )
            )
            for _ in range(DATA_SETS)
        ]
        text = "\n".join(" ".join(map(str, [len(s), *np.ravel(s)])) for s in sets)
        ours, amplitudes = timed_work("fits", 1, 20, text)

        peer = MaximumLikelihoodAmplitudeEstimation(schedule)
        results = [[{"1": hits, "0": n - hits} for _, n, hits in counts] for counts in sets]
        seconds, angles = best_time(
            lambda p=peer, r=results: [p.compute_mle(one, problem) for one in r], 1
        )
        for counts, amplitude, angle in zip(sets, amplitudes, angles, strict=True):
            theirs = log_likelihood(math.sin(angle) ** 2, counts)
            require(
                log_likelihood(amplitude, counts) >= theirs - 1e-9, "qtail's fit is less likely"
            )
        work = f"Likelihood fit, depths to {schedule[-1]}"
        yield speed_row(
            work,
            1e3 * ours / DATA_SETS,
            "qiskit-algorithms",
            1e3 * seconds / DATA_SETS,
            100,
            unit="ms",
        )
