#pragma once

#include <span>
#include <vector>

#include "qtail/simulation/internal/amplitude_kernel.hpp"

/// Arranges gates so that the amplitudes cross memory as seldom as possible.
namespace qtail::schedule {

using kernels::Operation;

/// The gates as operations, with runs on one target and at most two controls multiplied out.
/// There must be no `diagonal` gate among them.
std::vector<Operation> fuse(std::span<const Gate> gates, std::size_t qubits);

/// Operations whose targets all lie in `local`, a set of qubits small enough that each of its
/// subspaces stays in cache while they run.
struct Stage {
  std::uint64_t local = 0;
  std::vector<Operation> operations;
};

/// Groups the operations into stages of `local_qubits` qubits, reordering those that commute.
std::vector<Stage> stages(std::vector<Operation> operations, std::size_t qubits,
                          std::size_t local_qubits);

}  // namespace qtail::schedule
