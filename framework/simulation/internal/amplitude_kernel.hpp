#pragma once

#include <cstdint>
#include <span>

#include "qtail/circuit/internal/gate_matrix.hpp"

namespace qtail::kernels {

/// Every array of amplitudes spans at least these qubits, so that it holds a whole vector.
inline constexpr std::size_t kFewestQubits = 3;

/// A matrix on one qubit, applied where (index & mask) == value.
struct Operation {
  Qubit target = 0;
  std::uint64_t mask = 0;
  std::uint64_t value = 0;
  Matrix matrix = kIdentity;
};

/// Applies the operations in turn to `size` amplitudes, aligned to 64 bytes. If `imaginary` is
/// null, the amplitudes and the matrices are real.
void apply_operations(std::span<const Operation> operations, double* real, double* imaginary,
                      std::size_t size);

/// Negates the amplitudes whose bit is set in `marks`.
void negate_marked(const std::uint64_t* marks, double* amplitudes, std::size_t size);

/// Adds the squares of the unmarked amplitudes to sums[0], and those of the marked to sums[1].
void add_squares(const std::uint64_t* marks, const double* amplitudes, std::size_t size,
                 std::array<double, 2>& sums);

}  // namespace qtail::kernels
