#include "qtail/circuit/internal/light_cone.hpp"

#include <algorithm>
#include <cmath>

namespace qtail {
namespace {

Circuit kept_gates(const Circuit& circuit, const std::vector<bool>& keep) {
  Circuit result(circuit.qubits());
  for (std::size_t i = 0; i < keep.size(); ++i) {
    if (keep[i]) result.add(circuit.gates()[i]);
  }
  return result;
}

}  // namespace

void mark_touched(const Circuit& circuit, std::vector<bool>& touched) {
  for (const Gate& gate : circuit.gates()) {
    touched[gate.target] = true;
    touched[gate.clean_qubit.value_or(gate.target)] = true;
    for (const Qubit control : gate.controls) touched[control] = true;
  }
}

Circuit cancel_neighbours(const Circuit& circuit) {
  const auto& gates = circuit.gates();
  std::vector<bool> keep(gates.size());
  std::vector<std::vector<std::size_t>> history(circuit.qubits());  // kept gates on each qubit
  for (std::size_t i = 0; i < gates.size(); ++i) {
    const Gate& gate = gates[i];
    if (gate.has_angle() && gate.angle == 0) continue;
    std::vector<Qubit> qubits = gate.controls;
    qubits.push_back(gate.target);
    if (gate.clean_qubit) qubits.push_back(*gate.clean_qubit);

    const std::size_t last = history[gate.target].empty() ? i : history[gate.target].back();
    const bool cancels = last != i && gates[last] == gate.inverse() &&
                         std::all_of(qubits.begin(), qubits.end(),
                                     [&](Qubit qubit) { return history[qubit].back() == last; });
    keep[cancels ? last : i] = !cancels;
    for (const Qubit qubit : qubits) {
      if (cancels) {
        history[qubit].pop_back();
      } else {
        history[qubit].push_back(i);
      }
    }
  }
  return kept_gates(circuit, keep);
}

Circuit preparation_light_cone(const Circuit& circuit, std::vector<bool> read) {
  // A gate on an unread qubit still decoheres its controls, which matters if one is rotated later.
  std::vector<bool> rotated_later(circuit.qubits());
  std::vector<bool> keep(circuit.gates().size());
  for (std::size_t i = keep.size(); i-- > 0;) {
    const Gate& gate = circuit.gates()[i];
    keep[i] =
        read[gate.target] || std::any_of(gate.controls.begin(), gate.controls.end(),
                                         [&](Qubit control) { return rotated_later[control]; });
    if (!keep[i]) continue;
    read[gate.target] = true;
    rotated_later[gate.target] = true;
    for (const Qubit control : gate.controls) read[control] = true;
    if (gate.clean_qubit) read[*gate.clean_qubit] = true;
  }
  return kept_gates(circuit, keep);
}

Circuit logic_light_cone(const Circuit& circuit, std::vector<bool> read) {
  std::vector<bool> keep(circuit.gates().size());
  for (std::size_t i = keep.size(); i-- > 0;) {
    const Gate& gate = circuit.gates()[i];
    keep[i] = read[gate.target] && !gate.is_diagonal();
    if (!keep[i]) continue;
    for (const Qubit control : gate.controls) read[control] = true;
    if (gate.clean_qubit) read[*gate.clean_qubit] = true;
  }
  return kept_gates(circuit, keep);
}

}  // namespace qtail
