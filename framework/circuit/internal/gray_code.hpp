#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <vector>

/// A table of angles is a sum of one angle for each parity of the controls. Visiting the parities
/// in Gray-code order takes one CX between neighbours.
namespace qtail {

constexpr std::size_t gray_code(std::size_t step) { return step ^ (step >> 1); }

/// The bit in which the code of `step` differs from the next, on the cycle over `bits` bits.
constexpr std::size_t gray_flip(std::size_t step, std::size_t bits) {
  return std::min<std::size_t>(std::countr_one(step), bits - 1);
}

/// Replaces f(x) with the c(s) for which f(x) = sum over s of c(s) (-1)^(s . x).
inline void parity_coefficients(std::vector<double>& values) {
  for (std::size_t bit = 1; bit < values.size(); bit *= 2) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if ((i & bit) != 0) continue;
      const double mean = (values[i] + values[i | bit]) / 2;
      values[i | bit] = (values[i] - values[i | bit]) / 2;
      values[i] = mean;
    }
  }
}

}  // namespace qtail
