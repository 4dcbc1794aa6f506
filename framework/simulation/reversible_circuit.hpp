#pragma once

#include <optional>
#include <stdexcept>
#include <vector>

#include "qtail/circuit/circuit.hpp"

namespace qtail {

/// A circuit broke its contract, for instance by leaving scratch dirty.
class CircuitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Basis states on their way through a circuit.
struct BasisStates {
  /// One row for each qubit.
  StateBatch wires;
  /// Two rows: the low and the high bit of each state's phase in quarter turns.
  StateBatch quarter_turns;
  /// Any further phase, in turns; empty while there is none.
  std::vector<double> other_turns;
};

/// A circuit that maps basis states to basis states, run on 64 states at a time with their phases.
class ReversibleCircuit {
 public:
  /// Empty if a gate makes superpositions. H, a controlled Z or a diagonal gate, then H, all on one
  /// qubit, count as one flip.
  static std::optional<ReversibleCircuit> compile(const Circuit& circuit);

  /// Runs the circuit on `inputs`, with all further qubits at 0.
  [[nodiscard]] BasisStates run(const StateBatch& inputs) const;

  /// Throws CircuitError unless `outputs` still holds `inputs`, and zeros on all further qubits
  /// but `flag`.
  static void require_restored(const StateBatch& inputs, const BasisStates& outputs,
                               std::optional<Qubit> flag);

 private:
  struct Step {
    Qubit target = 0;
    std::vector<Qubit> on;
    std::vector<Qubit> off;
    /// If set, the condition is this gate's predicate.
    std::optional<Gate> diagonal;
    bool flips = false;
    /// The phase, in turns, for a target that enters as 0 and as 1.
    std::array<double, 2> turns{};
  };

  bool add(const Gate& gate);

  std::size_t qubits_ = 0;
  std::vector<Step> steps_;
};

}  // namespace qtail
