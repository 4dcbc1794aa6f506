"""The peers' simulators. Each takes a Qiskit circuit of native gates and some qubits, and returns
a function that simulates it and gives each qubit's P(1). Building that function is not timed."""

import multiprocessing
import os

from harness import best_time
from qiskit import QuantumCircuit


def aer(circuit, qubits, threads, method="statevector", **options):
    from qiskit_aer import AerSimulator

    backend = AerSimulator(method=method, max_parallel_threads=threads, **options)
    saving = circuit.copy()
    for qubit in qubits:
        saving.save_probabilities([qubit], label=f"q{qubit}")

    def run():
        data = backend.run(saving, shots=1).result().data()
        return [float(data[f"q{qubit}"][1]) for qubit in qubits]

    return run


def qulacs_gate(name, angles, qubits):
    from qulacs import gate

    *controls, target = qubits
    if name == "cx":
        return gate.CNOT(controls[0], target)
    makers = {"x": gate.X, "h": gate.H, "rx": gate.RotX, "ry": gate.RotY, "rz": gate.RotZ}
    makers |= {"p": gate.U1, "z": gate.Z}
    made = makers[name.removeprefix("m").lstrip("c")](target, *angles)
    if controls:
        made = gate.to_matrix_gate(made)
        for control in controls:
            made.add_control_qubit(control, 1)
    return made


def qulacs(circuit, qubits, threads, fusion=0):
    """`fusion` is the block size for Qulacs's optimiser; 0 is none, and -1 its light form."""
    import qulacs as library

    own = library.QuantumCircuit(circuit.num_qubits)
    for step in circuit.data:
        places = [circuit.find_bit(qubit).index for qubit in step.qubits]
        own.add_gate(qulacs_gate(step.name, step.params, places))
    optimiser = library.circuit.QuantumCircuitOptimizer()
    if fusion:
        optimiser.optimize(own, fusion) if fusion > 0 else optimiser.optimize_light(own)

    def run():
        state = library.QuantumState(circuit.num_qubits)
        own.update_quantum_state(state)
        return [1 - state.get_zero_probability(qubit) for qubit in qubits]

    return run


def ddsim(circuit, qubits, threads, shots=100_000):
    """DDSIM answers by sampling, unless it expands the whole vector, which is far slower."""
    from mqt.core import load
    from mqt.ddsim import CircuitSimulator

    measured = QuantumCircuit(circuit.num_qubits, 1).compose(circuit)
    measured.measure(qubits[0], 0)
    loaded = load(measured)

    def run():
        counts = CircuitSimulator(loaded, seed=1).simulate(shots)
        return [sum(count for bits, count in counts.items() if "1" in bits) / shots]

    return run


def _time_in_child(pipe, simulator, circuits, qubits, threads, options):
    runs = [simulator(circuit, qubits, threads, **options) for circuit in circuits]
    pipe.send("ready")

    def work():
        return [answer for run in runs for answer in run()]

    seconds, answers = best_time(work, 1)
    pipe.send((seconds, answers))
    pipe.send(best_time(work, 2)[0] if seconds < 3 else seconds)


def time_with_cap(simulator, circuits, qubits, threads, cap, **options):
    """Returns the best time and the answers; or the cap and None, if the peer passed it."""
    os.environ["OMP_NUM_THREADS"] = os.environ["QULACS_NUM_THREADS"] = str(threads)
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    arguments = (theirs, simulator, circuits, qubits, threads, options)
    child = context.Process(target=_time_in_child, args=arguments)
    child.start()
    theirs.close()
    try:
        ours.recv()
        if not ours.poll(cap):
            return cap, None
        seconds, answers = ours.recv()
        return min(seconds, ours.recv()), answers
    finally:
        child.kill()
        child.join()
