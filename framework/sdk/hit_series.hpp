#pragma once

#include <cstdint>
#include <vector>

#include "qtail/model/state_mask.hpp"

namespace qtail {

/// The hits of a Markov chain in order, kept as at most 1,024 block counts whatever its length.
class HitSeries {
 public:
  /// For a chain of `length` states.
  explicit HitSeries(std::uint64_t length);

  void add(const StateMask& hits);

  [[nodiscard]] double share() const;

  struct Autocorrelation {
    /// tau = 1/2 + the sum of the autocorrelations, so independent states give 0.5.
    double time = 0.5;
    /// False if the chain is too short beside tau for the estimate to hold.
    bool reliable = true;
  };
  /// Sokal's windowed estimate.
  [[nodiscard]] Autocorrelation autocorrelation() const;

 private:
  std::uint64_t length_;
  unsigned block_bits_;
  std::uint64_t seen_ = 0;
  std::uint64_t hits_ = 0;
  std::vector<double> blocks_;
};

}  // namespace qtail
