#pragma once

#include <optional>

#include "qtail/circuit/circuit.hpp"

namespace qtail {

struct PhaseOracle {
  /// Negates the marked states in one pass of the oracle, not two.
  Circuit mark;
  /// Sets the flag, and leaves scratch and phases as they fall.
  Circuit readout;
};

/// Rewrites an oracle of reversible logic. Where it uncomputes by mirroring its own start, those
/// Toffolis become relative-phase ones. Empty if the oracle uses other gates, or reads its flag.
std::optional<PhaseOracle> as_phase_oracle(const Circuit& oracle, Qubit flag);

}  // namespace qtail
