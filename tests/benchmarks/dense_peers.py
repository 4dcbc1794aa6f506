"""Dense simulation of the same 21- to 24-qubit circuits."""

import math
import random

from harness import require, speed_row, timed_work
from peer_simulators import aer, qulacs, time_with_cap
from qiskit import QuantumCircuit


def layered(qubits, entangle):
    """Complex rotations on every qubit, then entangling gates between random qubits."""
    draw = random.Random(qubits)
    circuit = QuantumCircuit(qubits)
    for _ in range(4):
        for qubit in range(qubits):
            circuit.rx(draw.uniform(0, 1), qubit)
            circuit.rz(draw.uniform(0, 2 * math.pi), qubit)
        entangle(circuit, draw.sample(range(qubits), qubits))
    return circuit


def pairs(circuit, order):
    for control, target in zip(order[::2], order[1::2], strict=False):
        circuit.cx(control, target)


def triples(circuit, order):
    for first, second, target in zip(order[::3], order[1::3], order[2::3], strict=False):
        circuit.ccx(first, second, target)


def trees(qubits):
    """Real circuits like a state preparation's: conditional rotations down random trees."""
    draw = random.Random(qubits)
    circuit = QuantumCircuit(qubits)
    for _ in range(3):
        for child in range(1, qubits):
            parent = draw.randrange(child)
            for _ in range(2):
                circuit.cx(parent, child)
                circuit.ry(draw.uniform(0, 0.5), child)
        circuit.h(0)
    return circuit


def fourier(qubits):
    circuit = QuantumCircuit(qubits)
    for qubit in range(qubits):
        circuit.ry(0.1 * (qubit + 1), qubit)
    for target in range(qubits):
        circuit.h(target)
        for control in range(target + 1, qubits):
            circuit.cp(math.pi / 2 ** (control - target), control, target)
    return circuit


def gate_lines(circuit):
    lines = []
    for step in circuit.data:
        *controls, target = (circuit.find_bit(qubit).index for qubit in step.qubits)
        words = [step.name.lstrip("c"), (step.params or [0])[0], target, len(controls), *controls]
        lines.append(" ".join(map(str, words)))
    return "\n".join(lines)


def compare(options):
    circuits = {
        "Fourier transform": fourier(21),
        "rotations and Toffolis": layered(22, triples),
        "tree preparations": trees(23),
        "rotations and CX": layered(24, pairs),
    }
    settings = [
        ("Aer", aer, {}),
        ("Aer, fusing 3 qubits", aer, {"fusion_max_qubit": 3}),
        ("Qulacs", qulacs, {}),
        ("Qulacs, light fusion", qulacs, {"fusion": -1}),
        ("Qulacs, fusing 2 qubits", qulacs, {"fusion": 2}),
    ]
    for label, circuit in circuits.items():
        last = circuit.num_qubits - 1
        ours, expected = timed_work("dense", options.threads, 3, gate_lines(circuit))
        best, best_name = options.cap, None
        for name, simulator, own in settings:
            cap = min(options.cap, 2 * best)  # a slower setting need not finish
            seconds, answers = time_with_cap(
                simulator, [circuit], [0, last // 2, last], options.threads, cap, **own
            )
            for found, wanted in zip(answers or expected, expected, strict=True):
                require(abs(found - wanted) < 1e-9, f"{name} gives {found}, and qtail {wanted}")
            if answers and seconds < best:
                best, best_name = seconds, name
        work = f"Dense, {last + 1} qubits: {label}"
        yield speed_row(work, ours, best_name or "all peers", best, 1, best_name is None)
