#include "qtail/study/truth.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "qtail/inference/exact_tail.hpp"
#include "qtail/model/gibbs_sampler.hpp"
#include "qtail/model/text.hpp"
#include "qtail/sdk/intervals.hpp"

namespace qtail {
namespace {

constexpr std::size_t kChains = GibbsChains::kMostChains;
/// Bounds whose half-width is within this share of the value serve as the truth.
constexpr double kTightBounds = 0.01;

/// A statistic's mean in each half of each chain.
class ChainMeans {
 public:
  void add(std::size_t chain, std::size_t half, double share) { halves_[chain][half] += share; }

  /// Over every `step`-th chain from `first`.
  [[nodiscard]] double mean(std::size_t first = 0, std::size_t step = 1) const {
    double sum = 0;
    for (std::size_t chain = first; chain < kChains; chain += step) sum += of(chain);
    return sum * static_cast<double>(step) / kChains;
  }

  /// The variance of one chain's mean.
  [[nodiscard]] double variance(std::size_t first = 0, std::size_t step = 1) const {
    const double centre = mean(first, step);
    double sum = 0;
    for (std::size_t chain = first; chain < kChains; chain += step)
      sum += std::pow(of(chain) - centre, 2);
    return sum / (kChains / static_cast<double>(step) - 1);
  }

  /// False if the two starts disagree, or if chains differ far more than a chain's halves do.
  /// Chains that mix fail either test about once in 10,000 runs.
  [[nodiscard]] bool mixed() const {
    double within = 0;
    for (const auto& [early, late] : halves_) within += std::pow((early - late) / 2, 2) / kChains;
    const double gap_error = std::sqrt((variance(0, 2) + variance(1, 2)) * 2 / kChains);
    const double rounding = 1e-12 * std::abs(mean());
    return std::abs(mean(0, 2) - mean(1, 2)) <= 4.5 * gap_error + rounding &&
           variance() <= 4 * within + rounding * rounding;
  }

 private:
  [[nodiscard]] double of(std::size_t chain) const {
    return (halves_[chain][0] + halves_[chain][1]) / 2;
  }

  std::array<std::array<double, 2>, kChains> halves_{};
};

/// Runs 32 chains; `total(states)` sums a statistic over a batch. The odd chains start with every
/// node failed, so that poor mixing shows. The seed is fixed: the truth must not move with the
/// scenario's.
template <class Total>
ChainMeans reference_run(const IsingModel& model, std::uint64_t samples, Total&& total) {
  RandomStream random(0, "reference run");
  GibbsChains chains(GibbsSampler(model), random);
  for (std::size_t chain = 1; chain < kChains; chain += 2) chains.fail_all_nodes(chain);
  const std::uint64_t length = std::max<std::uint64_t>(samples / kChains / 2, 1);
  chains.skip(std::max<std::uint64_t>(500, length / 5));
  ChainMeans means;
  for (const std::size_t half : {0, 1}) {
    for (std::uint64_t done = 0; done < length; done += 512) {
      const auto& states = chains.record(std::min<std::uint64_t>(512, length - done));
      for (std::size_t chain = 0; chain < kChains; ++chain)
        means.add(chain, half, total(states[chain]) / static_cast<double>(length));
    }
  }
  return means;
}

std::uint64_t reference_length(const IsingModel& model, const TruthFallback& fallback) {
  if (fallback.reference_samples > 0) return fallback.reference_samples;
  const std::uint64_t size = model.size() + 2 * model.couplings().size();
  return std::clamp<std::uint64_t>(4'000'000'000 / size, 1 << 14, 1 << 24);
}

void fill_from_reference_run(Truth& truth, const IsingModel& model, const TailEvent& event,
                             std::uint64_t samples) {
  const ChainMeans hits = reference_run(model, samples, [&](const StateBatch& states) {
    return static_cast<double>(event.mark(states).count());
  });
  const double mean = hits.mean();
  if (mean == 0 || !hits.mixed()) {
    truth.warnings.push_back(
        fmt::format("the truth is unknown: a reference run of {} samples {}, so state `truth`",
                    samples, mean == 0 ? "never reached the tail" : "did not mix"));
    return;
  }
  const double error = std::sqrt(hits.variance() / kChains);
  truth.value = std::clamp(mean, truth.lower.value_or(0), truth.upper.value_or(1));
  truth.error = error;
  truth.method = "reference-run";
  truth.warnings.push_back(fmt::format(
      "the truth is not exact: it is a reference run of {} samples, with a standard error of {}%",
      samples, short_text(100 * error / mean, 2)));
}

double sampled_quantile(const RiskModel& model, double q, std::uint64_t samples) {
  samples = std::min<std::uint64_t>(samples, 1 << 22);
  const auto refuse = [&](const char* cause) {
    throw LimitError(
        fmt::format("the {} quantile of model {} is out of reach, exactly and by sampling ({}); "
                    "give the threshold as a number",
                    exact_text(q), in_quotes(model.name), cause));
  };
  if ((1 - q) * static_cast<double>(samples) < 10) refuse("it is too rare");
  std::vector<Level> levels;
  const ChainMeans costs = reference_run(model.ising, samples, [&](const StateBatch& states) {
    double total = 0;
    for (const Level level : model.cost.levels(states))
      total += static_cast<double>(levels.emplace_back(level));
    return total;
  });
  if (!costs.mixed()) refuse("the chains do not mix");
  const auto place = levels.begin() + static_cast<std::ptrdiff_t>(
                                          std::ceil(q * static_cast<double>(levels.size())) - 1);
  std::nth_element(levels.begin(), place, levels.end());
  return model.cost.lattice().cost_at(*place);
}

}  // namespace

Truth find_truth(const IsingModel& model, const TailEvent& event,
                 const std::optional<TruthFallback>& fallback, ExactMethod method) {
  Truth truth;
  std::string obstacle = "the costs have too many levels, so only bounds are exact";
  try {
    const auto start = std::chrono::steady_clock::now();
    const TailProbability tail = tail_probability(FactorModel(model), event, method);
    truth = {tail.exact(), tail.lower, tail.upper, std::nullopt, tail.method, tail.mean_cost};
    if (truth.value)
      truth.exact_seconds =
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  } catch (const LimitError& error) {
    if (method != ExactMethod::automatic) throw;
    obstacle = error.what();
  }

  const std::optional<double> stated = fallback ? fallback->stated : std::nullopt;
  if (stated &&
      (*stated < 0.999 * truth.lower.value_or(0) || *stated > 1.001 * truth.upper.value_or(1))) {
    truth.warnings.push_back(fmt::format(
        "the stated truth {} is ignored: exact inference contradicts it", exact_text(*stated)));
  } else if (stated && !truth.value) {
    truth.value = stated;
    truth.method = "stated";
    truth.warnings.emplace_back("the truth is as the scenario states it, and is not checked");
  }
  if (truth.value) return truth;

  const double half_width = (truth.upper.value_or(1) - truth.lower.value_or(0)) / 2;
  const double middle = truth.lower.value_or(0) + half_width;
  if (!fallback) {
    truth.warnings.push_back("no exact truth: " + obstacle);
    return truth;
  }
  if (half_width > kTightBounds * middle) {
    Truth sampled = truth;
    fill_from_reference_run(sampled, model, event, reference_length(model, *fallback));
    if (!truth.lower || sampled.error.value_or(1) * kNormal95 < half_width) return sampled;
  }
  truth.value = middle;
  truth.error = half_width;
  truth.warnings.push_back(fmt::format("the truth is the middle of rigorous bounds, within {}%",
                                       short_text(100 * half_width / middle, 2)));
  return truth;
}

double resolve_threshold(const RiskModel& model, const ThresholdRule& rule,
                         const std::optional<TruthFallback>& fallback, ExactMethod method,
                         std::vector<std::string>& warnings) {
  if (rule.kind == ThresholdRule::Kind::number) return rule.value;
  if (rule.kind == ThresholdRule::Kind::structural) return structural_threshold(model.cost);
  try {
    return cost_quantile(FactorModel(model.ising), model.cost, rule.value, method);
  } catch (const LimitError& error) {
    if (!fallback) {
      throw LimitError(
          fmt::format("the {} quantile is out of reach, so give the threshold as a number, or "
                      "round the costs: {}",
                      exact_text(rule.value), error.what()));
    }
  }
  warnings.emplace_back("the threshold is a sampled quantile: the exact one is out of reach");
  return sampled_quantile(model, rule.value, reference_length(model.ising, *fallback));
}

}  // namespace qtail
