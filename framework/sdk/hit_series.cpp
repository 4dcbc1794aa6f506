#include "qtail/sdk/hit_series.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace qtail {

HitSeries::HitSeries(std::uint64_t length)
    : length_(length),
      block_bits_(std::bit_width((std::max<std::uint64_t>(length, 1) - 1) / 1024)),
      blocks_((length >> block_bits_) + 1) {}

void HitSeries::add(const StateMask& hits) {
  if (seen_ + hits.size() > length_)
    throw std::invalid_argument("more states than the chain's length");
  for_each_bit(hits.words(), [&](std::size_t state) {
    blocks_[(seen_ + state) >> block_bits_] += 1;
    ++hits_;
  });
  seen_ += hits.size();
}

double HitSeries::share() const {
  return seen_ > 0 ? static_cast<double>(hits_) / static_cast<double>(seen_) : 0;
}

HitSeries::Autocorrelation HitSeries::autocorrelation() const {
  constexpr double kWindowInTimes = 6;
  constexpr double kShortestChainInTimes = 50;
  const auto count = static_cast<std::ptrdiff_t>(seen_ >> block_bits_);
  if (hits_ == 0 || hits_ == seen_ || count < 2) return {};

  std::vector<double> centred(blocks_.begin(), blocks_.begin() + count);
  const double mean = std::reduce(centred.begin(), centred.end()) / static_cast<double>(count);
  for (double& block : centred) block -= mean;
  const auto covariance = [&](std::ptrdiff_t lag) {
    return std::transform_reduce(centred.begin() + lag, centred.end(), centred.begin(), 0.0) /
           static_cast<double>(count);
  };
  const double variance = covariance(0);
  if (variance == 0) return {};

  double block_time = 0.5;
  std::ptrdiff_t lag = 1;
  for (; lag < count / 2 && static_cast<double>(lag - 1) < kWindowInTimes * block_time; ++lag) {
    block_time += covariance(lag) / variance;
  }
  // Blocks and single states give the same variance of the mean.
  const auto block_length = static_cast<double>(std::uint64_t{1} << block_bits_);
  const double time =
      std::max(0.05, block_time * variance / (block_length * share() * (1 - share())));
  return {time, lag < count / 2 && static_cast<double>(seen_) >= kShortestChainInTimes * time};
}

}  // namespace qtail
