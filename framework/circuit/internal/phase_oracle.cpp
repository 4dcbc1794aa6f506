#include "qtail/circuit/internal/phase_oracle.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "qtail/circuit/internal/light_cone.hpp"

namespace qtail {
namespace {

/// The cheapest gate with the same action on bits, whatever its phases.
Gate up_to_phase(Gate gate) {
  if (gate.kind == GateKind::x && (gate.controls.size() == 2 || gate.controls.size() == 3)) {
    gate.kind = GateKind::relative_x;
  }
  return gate;
}

/// The number of gates at the start that the end undoes in reverse.
std::size_t mirrored_gates(const std::vector<Gate>& gates, Qubit flag) {
  std::size_t count = 0;
  for (; 2 * count + 1 < gates.size(); ++count) {
    const Gate& gate = gates[count];
    const bool logic = gate.kind == GateKind::x || gate.is_relative_x() || gate.is_diagonal();
    if (!logic || gate.touches(flag) || gates[gates.size() - 1 - count] != gate.inverse()) break;
  }
  return count;
}

/// While phases mark, the flag stays |0>, and wide gates can borrow it.
Circuit borrowing(const Circuit& circuit, Qubit flag) {
  Circuit result(circuit.qubits());
  for (Gate gate : circuit.gates()) {
    if (gate.controls.size() > 2 && !gate.is_relative_x()) gate.clean_qubit = flag;
    result.add(std::move(gate));
  }
  return result;
}

}  // namespace

std::optional<PhaseOracle> as_phase_oracle(const Circuit& oracle, Qubit flag) {
  const std::size_t mirrored = mirrored_gates(oracle.gates(), flag);
  const auto middle =
      std::span(oracle.gates()).subspan(mirrored, oracle.gates().size() - 2 * mirrored);
  if (!std::all_of(middle.begin(), middle.end(), [&](const Gate& gate) {
        return gate.kind == GateKind::x && (gate.target == flag || !gate.touches(flag));
      })) {
    return std::nullopt;
  }

  Circuit compute(oracle.qubits());
  for (std::size_t i = 0; i < mirrored; ++i) compute.add(up_to_phase(oracle.gates()[i]));
  Circuit readout = compute;
  Circuit negate(oracle.qubits());
  for (Gate gate : middle) {
    readout.add(up_to_phase(gate));
    if (gate.target == flag) {
      if (gate.controls.empty()) continue;  // a global phase
      gate.kind = GateKind::z;
      gate.target = gate.controls.back();
      gate.controls.pop_back();
    }
    negate.add(std::move(gate));
  }

  std::vector<bool> read(oracle.qubits());
  mark_touched(negate, read);
  Circuit mark = cancel_neighbours(logic_light_cone(compute, read));
  const Circuit uncompute = mark.inverse();
  mark.append(negate);
  mark.append(uncompute);

  read.assign(read.size(), false);
  read[flag] = true;
  return PhaseOracle{borrowing(mark, flag), cancel_neighbours(logic_light_cone(readout, read))};
}

}  // namespace qtail
