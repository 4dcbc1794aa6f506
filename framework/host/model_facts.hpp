#pragma once

#include <utility>

#include "qtail/host/lazy.hpp"
#include "qtail/inference/exact_marginals.hpp"
#include "qtail/sdk/model_setup.hpp"

namespace qtail {

/// The host's side of ModelSetup. Safe on threads.
class ModelFacts final : public ModelSetup {
 public:
  explicit ModelFacts(IsingModel model, ExactMethod method = ExactMethod::automatic)
      : model_(std::move(model)), method_(method) {}

  [[nodiscard]] const IsingModel& model() const override { return model_; }
  [[nodiscard]] const NodeMarginals& marginals() const override { return solution().marginals; }
  [[nodiscard]] const std::optional<LogPartition>& log_partition() const override {
    return solution().log_partition;
  }
  [[nodiscard]] const BayesianNetwork* exact_network() const override;

  /// The limit that keeps exact inference out of reach; empty if none does.
  [[nodiscard]] const std::string& obstacle() const { return solution().obstacle; }

 private:
  struct Solution {
    NodeMarginals marginals;
    std::optional<LogPartition> log_partition;
    std::string obstacle;
  };

  [[nodiscard]] const Solution& solution() const;

  IsingModel model_;
  ExactMethod method_;
  Lazy<Solution> solution_;
  Lazy<BayesianNetwork> network_;
};

}  // namespace qtail
