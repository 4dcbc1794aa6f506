#include "support/circuits.hpp"

#include <numeric>

#include "qtail/simulation/state_vector.hpp"

namespace qtail::test {

Circuit random_circuit(RandomStream& random, std::size_t qubits, std::size_t gates,
                       std::size_t most_controls) {
  Circuit circuit(qubits);
  std::vector<Qubit> order(qubits);
  std::iota(order.begin(), order.end(), 0);
  while (circuit.gates().size() < gates) {
    for (std::size_t i = 1; i < qubits; ++i) std::swap(order[i], order[random.below(i + 1)]);
    const auto controls =
        static_cast<std::ptrdiff_t>(random.below(std::min(most_controls + 1, qubits)));
    Gate gate{static_cast<GateKind>(random.below(static_cast<std::uint64_t>(GateKind::diagonal))),
              order.back(),
              {order.begin(), order.begin() + controls}};
    if (gate.has_angle()) gate.angle = 6 * random.uniform() - 3;
    if (!gate.is_relative_x() || controls == 2 || controls == 3) circuit.add(gate);
  }
  return circuit;
}

std::vector<std::complex<double>> final_state(const Circuit& circuit) {
  StateVector state(circuit.qubits());
  state.apply(circuit);
  std::vector<std::complex<double>> amplitudes(std::size_t{1} << circuit.qubits());
  for (std::size_t index = 0; index < amplitudes.size(); ++index)
    amplitudes[index] = state.amplitude(index);
  return amplitudes;
}

double overlap(const std::vector<std::complex<double>>& a,
               const std::vector<std::complex<double>>& b) {
  std::complex<double> sum = 0;
  for (std::size_t index = 0; index < a.size(); ++index) sum += std::conj(a[index]) * b[index];
  return std::abs(sum);
}

}  // namespace qtail::test
