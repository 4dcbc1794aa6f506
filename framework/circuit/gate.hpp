#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "qtail/model/state_batch.hpp"
#include "qtail/model/state_mask.hpp"

namespace qtail {

using Qubit = std::uint32_t;

/// Marks some of a batch of basis states.
using StatePredicate = std::function<StateMask(const StateBatch&)>;

enum class GateKind : std::uint8_t {
  x,
  y,
  z,
  h,
  rx,
  ry,
  rz,
  /// diag(1, e^(i angle)); S and T are angles of pi/2 and pi/4.
  phase,
  /// A Toffoli with two or three controls, right up to phases, at 3 or 6 CX. It serves wherever
  /// its inverse follows, or only a measurement.
  relative_x,
  relative_x_inverse,
  /// Z on the target where `predicate` holds of the controls. It takes exponentially many gates.
  diagonal,
};

/// A one-qubit operation on `target` that acts where all `controls` are 1.
struct Gate {
  GateKind kind = GateKind::x;
  Qubit target = 0;
  std::vector<Qubit> controls;
  double angle = 0;
  /// A qubit known to be |0> here. Lowering borrows it, which halves the cost of many controls.
  std::optional<Qubit> clean_qubit;
  std::shared_ptr<const StatePredicate> predicate;

  [[nodiscard]] Gate inverse() const;
  [[nodiscard]] bool has_angle() const;
  [[nodiscard]] bool is_relative_x() const;
  /// Whether it only ever changes phases.
  [[nodiscard]] bool is_diagonal() const;
  [[nodiscard]] bool touches(Qubit qubit) const;
  bool operator==(const Gate&) const = default;
};

}  // namespace qtail
