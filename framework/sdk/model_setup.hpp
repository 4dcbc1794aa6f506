#pragma once

#include <optional>
#include <string>
#include <vector>

#include "qtail/inference/bayesian_network.hpp"
#include "qtail/model/ising_model.hpp"

namespace qtail {

/// Each node's chance of failing.
struct NodeMarginals {
  std::vector<double> log_odds;
  /// False if the graph is too wide, and they are belief propagation's.
  bool exact = true;
  /// Reasons to distrust them.
  std::vector<std::string> warnings;
};

/// log Z of the model's exponent, with its log_constant.
struct LogPartition {
  double value = 0;
  /// "elimination" or "enumeration".
  std::string method;
};

/// The distribution, without any cost. The host computes each fact once, on first use, and shares
/// it among all cases.
///
/// The host implements this class and those derived from it, and later releases may add to them.
class ModelSetup {
 public:
  virtual ~ModelSetup() = default;

  [[nodiscard]] virtual const IsingModel& model() const = 0;
  [[nodiscard]] virtual const NodeMarginals& marginals() const = 0;
  /// Empty if exact inference is out of reach.
  [[nodiscard]] virtual const std::optional<LogPartition>& log_partition() const = 0;
  /// The model as exact conditionals; null if their tables would be large.
  [[nodiscard]] virtual const BayesianNetwork* exact_network() const = 0;
};

}  // namespace qtail
