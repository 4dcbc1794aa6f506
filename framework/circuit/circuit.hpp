#pragma once

#include <utility>
#include <vector>

#include "qtail/circuit/gate.hpp"

namespace qtail {

/// A list of gates. The circuit widens by itself to hold any qubit that a gate names.
class Circuit {
 public:
  Circuit() = default;
  explicit Circuit(std::size_t qubits) : qubits_(qubits) {}

  [[nodiscard]] std::size_t qubits() const { return qubits_; }
  [[nodiscard]] const std::vector<Gate>& gates() const { return gates_; }

  /// Throws std::invalid_argument if the gate is malformed, and LimitError past the gate limit.
  void add(Gate gate);
  void append(const Circuit& other);

  void x(Qubit target) { add({GateKind::x, target}); }
  void z(Qubit target) { add({GateKind::z, target}); }
  void h(Qubit target) { add({GateKind::h, target}); }
  void ry(double angle, Qubit target) { add({GateKind::ry, target, {}, angle}); }
  void cx(Qubit control, Qubit target) { mcx({control}, target); }
  void ccx(Qubit first, Qubit second, Qubit target) { mcx({first, second}, target); }
  void mcx(std::vector<Qubit> controls, Qubit target) {
    add({GateKind::x, target, std::move(controls)});
  }

  [[nodiscard]] Circuit inverse() const;
  /// The same gates on `qubits` qubits, with each qubit q moved to place[q].
  [[nodiscard]] Circuit moved(const std::vector<Qubit>& place, std::size_t qubits) const;
  /// The number of layers when gates that share no qubit run together.
  [[nodiscard]] std::size_t depth() const;

 private:
  std::size_t qubits_ = 0;
  std::vector<Gate> gates_;
};

}  // namespace qtail
