"""The flag probabilities of SCM-20 with the structural oracle, at k = 0 to 3."""

import re

from harness import SCM20, qtail, require, speed_row, timed_work
from peer_simulators import aer, ddsim, qulacs, time_with_cap
from qiskit import QuantumCircuit, qasm2

FLAG = 20


def exported(depth, *flags):
    circuit = qasm2.loads(qtail("circuit", SCM20, "--depth", depth, *flags))
    return circuit.remove_final_measurements(inplace=False)


def with_native_gates(circuit):
    """A many-controlled gate is one cheap step for a dense or decision-diagram simulator."""
    native = QuantumCircuit(circuit.num_qubits)
    for step in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in step.qubits]
        wide = re.fullmatch(r"c(\d+)([xz])(_clean)?", step.name)
        if not wide:
            native.append(step.operation, qubits)
            continue
        controls, target = qubits[: int(wide[1])], qubits[int(wide[1])]
        if wide[2] == "z":
            native.h(target)
        native.mcx(controls, target)
        if wide[2] == "z":
            native.h(target)
    return native


def for_matrix_products(circuit):
    """That method has no gate with more than two controls."""
    wide = {step.name for step in circuit.data if re.match(r"c\d", step.name)}
    return circuit.decompose(list(wide))


def compare(options):
    ours, expected = timed_work("circuits", options.threads, 9)
    circuits = [exported(depth) for depth in range(4)]
    native = [with_native_gates(circuit) for circuit in circuits]
    chains = [for_matrix_products(circuit) for circuit in circuits]
    mps = {"method": "matrix_product_state"}
    peers = [
        ("Aer statevector", aer, native, {}, 1e-9),
        ("Aer matrix product state", aer, chains, mps, 1e-6),
        ("Qulacs", qulacs, native, {"fusion": 2}, 1e-9),
        ("MQT DDSIM", ddsim, native, {"shots": 1000}, 0.06),
    ]
    timed = []
    for name, simulator, inputs, settings, tolerance in peers:
        seconds, answers = time_with_cap(
            simulator, inputs, [FLAG], options.threads, options.cap, **settings
        )
        for found, wanted in zip(answers or expected, expected, strict=True):
            require(abs(found - wanted) <= tolerance, f"{name} gives {found}, and qtail {wanted}")
        timed.append((name, seconds, answers is None))

    fastest = min(seconds for _, seconds, _ in timed)
    for name, seconds, capped in timed:
        target = 200 if name == "Aer statevector" else 5 if seconds == fastest else None
        yield speed_row("SCM-20's circuits, k = 0 to 3", ours, name, seconds, target, capped)
