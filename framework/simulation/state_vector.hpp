#pragma once

#include <complex>
#include <memory>
#include <span>

#include "qtail/circuit/circuit.hpp"

namespace qtail {

/// A dense quantum state. Qubit q is bit q of an amplitude's index. Amplitudes stay real, at half
/// the memory and a quarter of the arithmetic, until a gate needs more.
class StateVector {
 public:
  /// The memory of `qubits` qubits that undergo `circuit`.
  static double bytes(std::size_t qubits, const Circuit& circuit);

  /// |0...0>. Throws LimitError, before allocating, if it would not fit.
  explicit StateVector(std::size_t qubits);

  void apply(const Circuit& circuit);
  /// Negates the amplitudes of the marked basis states.
  void negate(const StateMask& states);
  /// Multiplies each amplitude by exp(2 pi i turns[index]).
  void turn_phases(std::span<const double> turns);

  [[nodiscard]] std::complex<double> amplitude(std::size_t index) const;
  /// The probability of measuring one of the marked basis states.
  [[nodiscard]] double probability(const StateMask& states) const;
  /// The probability that measuring `qubit` gives 1.
  [[nodiscard]] double probability_of_one(Qubit qubit) const;

 private:
  [[nodiscard]] std::size_t size() const { return std::size_t{1} << qubits_; }
  void make_complex();
  void apply_plain(std::span<const Gate> gates);
  void apply_diagonal(const Gate& gate);

  std::size_t qubits_;
  std::unique_ptr<double, std::function<void(double*)>> real_;
  std::unique_ptr<double, std::function<void(double*)>> imaginary_;
};

}  // namespace qtail
