#include <algorithm>

#include "qtail/model/forest_sampler.hpp"
#include "qtail/model/log_space.hpp"
#include "qtail/sdk/estimator.hpp"

namespace {

using namespace qtail;

class Ima : public Estimator {
 public:
  static PluginInfo describe() {
    return {.name = "ima",
            .summary = "Counts hits among independent nodes with the true marginals. Biased.",
            .estimand = Estimand::independent_tail};
  }

  explicit Ima(const EstimatorSetup& setup)
      : marginals_(setup.distribution().marginals()),
        sampler_(probabilities(marginals_.log_odds)) {}

  [[nodiscard]] Estimate estimate(Trial& trial) const override {
    const auto samples = static_cast<double>(trial.remaining());
    const std::uint64_t batch = StateBatch::preferred_size(marginals_.log_odds.size());
    StateBatch states;
    std::uint64_t hits = 0;
    while (trial.remaining() > 0) {
      sampler_.sample(trial.random(), std::min(batch, trial.remaining()), states);
      hits += trial.exceeds(states).count();
    }
    const double share = static_cast<double>(hits) / samples;
    return {share, wilson_interval(share, samples), {.warnings = marginals_.warnings}};
  }

 private:
  static std::vector<double> probabilities(std::vector<double> log_odds) {
    for (double& value : log_odds) value = sigmoid(value);
    return log_odds;
  }

  const NodeMarginals& marginals_;
  ForestSampler sampler_;
};

}  // namespace

QTAIL_PLUGIN(Ima)
