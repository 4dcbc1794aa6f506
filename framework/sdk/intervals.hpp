#pragma once

#include <cstdint>

namespace qtail {

struct Interval {
  double lower = 0;
  double upper = 1;

  [[nodiscard]] bool contains(double value) const { return lower <= value && value <= upper; }
};

/// The 97.5% point of the normal distribution.
inline constexpr double kNormal95 = 1.959963984540054;

/// The 97.5% point of Student's distribution, with at least one degree of freedom.
double student_95(double degrees_of_freedom);

/// Wilson's 95% interval for a share of `samples` draws, which may be an effective number.
Interval wilson_interval(double share, double samples);

/// The exact binomial interval, which misses with probability at most `alpha`.
Interval clopper_pearson_interval(std::uint64_t hits, std::uint64_t trials, double alpha);

/// A 95% interval for a positive, right-skewed estimate of a probability: Student's t on the
/// logarithmic scale.
Interval log_scale_interval(double value, double relative_error, double degrees_of_freedom);

}  // namespace qtail
