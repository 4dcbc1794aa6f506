#pragma once

#include <cstdint>
#include <span>

namespace qtail {

/// A cost as a whole number of lattice steps.
using Level = std::int64_t;

/// The coarsest decimal grid that holds a set of costs. Each cost counts as the decimal that was
/// typed, so on the grid 0.1 + 0.2 equals 0.3. Sums are exact to 18 significant digits.
class CostLattice {
 public:
  CostLattice() = default;
  /// Throws InputError if a cost is not finite, or would vanish beside the others.
  explicit CostLattice(std::span<const double> costs);

  /// The level of one of the costs that the lattice was made from.
  [[nodiscard]] Level level_of(double cost) const;
  /// The highest level whose cost does not exceed `threshold`.
  [[nodiscard]] Level level_within(double threshold) const;
  [[nodiscard]] double cost_at(Level level) const;
  /// One unit below `level`: 1, or the last decimal place that the costs use.
  [[nodiscard]] double cost_just_below(Level level) const;
  [[nodiscard]] double step() const { return cost_at(1); }

 private:
  [[nodiscard]] double from_digits(std::int64_t digits) const;

  int places_ = 0;
  std::int64_t divisor_ = 1;
  double power_of_ten_ = 1;
};

/// Division that rounds towards minus infinity. `divisor` is positive.
constexpr Level floor_divide(Level value, Level divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

}  // namespace qtail
