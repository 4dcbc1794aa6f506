#pragma once

#include <functional>
#include <span>
#include <string>

#include "qtail/circuit/circuit.hpp"

namespace qtail {

/// A `diagonal` gate on more qubits than this is not lowered: it takes 2^qubits CX.
inline constexpr std::size_t kWidestLoweredDiagonal = 14;

/// Why `circuit` cannot be lowered; empty if it can.
std::string lowering_obstacle(const Circuit& circuit);

/// The qubit that a gate with many controls borrows when it has no clean one.
std::optional<Qubit> lowest_idle_qubit(std::span<const Qubit> controls, Qubit target,
                                       std::size_t qubits);

/// Passes `emit` the CX and one-qubit gates that equal `gate` up to a global phase, on a device of
/// `qubits` qubits. It adds no qubit: a gate with many controls borrows an idle one.
void lower(const Gate& gate, std::size_t qubits, const std::function<void(const Gate&)>& emit);

/// Throws LimitError if there is a lowering_obstacle().
Circuit lower(const Circuit& circuit);

}  // namespace qtail
