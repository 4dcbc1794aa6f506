#pragma once

#include <vector>

#include "qtail/circuit/circuit.hpp"

/// Passes that remove gates without changing what is measured.
namespace qtail {

/// Sets `touched` for every qubit that a gate acts on or borrows.
void mark_touched(const Circuit& circuit, std::vector<bool>& touched);

/// Cancels a gate with its inverse where nothing lies between them, and drops zero rotations.
Circuit cancel_neighbours(const Circuit& circuit);

/// Keeps the gates that can change the joint distribution of the `read` qubits.
Circuit preparation_light_cone(const Circuit& circuit, std::vector<bool> read);

/// For gates that map basis states to basis states: keeps those that can change a `read` bit.
Circuit logic_light_cone(const Circuit& circuit, std::vector<bool> read);

}  // namespace qtail
