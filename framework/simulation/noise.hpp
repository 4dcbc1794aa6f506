#pragma once

#include <cmath>

namespace qtail {

/// Global depolarising noise: each CX leaves the state intact with probability 1 - error, and
/// otherwise makes it fully mixed, so that the flag reads as a fair coin.
struct DepolarisingNoise {
  double cx_error = 0;

  /// The probability that a circuit of `cx` gates runs without an error.
  [[nodiscard]] double fidelity(double cx) const {
    return cx_error == 0 ? 1 : std::exp(cx * std::log1p(-cx_error));
  }

  static double observed(double ideal_probability, double fidelity) {
    return fidelity * ideal_probability + (1 - fidelity) / 2;
  }
};

}  // namespace qtail
