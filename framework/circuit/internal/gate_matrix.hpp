#pragma once

#include <array>
#include <complex>
#include <vector>

#include "qtail/circuit/gate.hpp"

namespace qtail {

using Amplitude = std::complex<double>;
/// Row by row.
using Matrix = std::array<Amplitude, 4>;

inline constexpr Matrix kIdentity{1.0, 0.0, 0.0, 1.0};

/// `later` after `earlier`.
Matrix multiply(const Matrix& later, const Matrix& earlier);

/// What a gate does to its target where the qubits `on` are 1 and those in `off` are 0.
struct Branch {
  std::vector<Qubit> on;
  std::vector<Qubit> off;
  Matrix matrix;
};

/// The meaning of a gate, as branches that exclude each other. Not for a `diagonal` gate.
std::vector<Branch> branches(const Gate& gate);

/// The states of `wires` (one row for each qubit) in which a `diagonal` gate's predicate holds.
StateMask predicate_holds(const Gate& gate, const StateBatch& wires);

}  // namespace qtail
