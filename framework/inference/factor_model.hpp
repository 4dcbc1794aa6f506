#pragma once

#include <vector>

#include "qtail/inference/bayesian_network.hpp"
#include "qtail/model/ising_model.hpp"

namespace qtail {

/// A table of logarithms over a few nodes: bit k of the index is scope[k].
struct Factor {
  std::vector<Node> scope;
  std::vector<double> log_values;
};

/// A distribution proportional to a product of factors. Exact inference takes this form, so that
/// one implementation serves both the model P and a prepared distribution Q.
struct FactorModel {
  explicit FactorModel(const IsingModel& model);
  explicit FactorModel(const BayesianNetwork& network);

  std::size_t nodes = 0;
  std::vector<Factor> factors;

  [[nodiscard]] std::vector<std::vector<Node>> scopes() const;
};

/// The probability of each pattern of `part`, from a table of probabilities over `scope`.
std::vector<double> marginalise(std::span<const Node> scope, std::span<const double> probabilities,
                                std::span<const Node> part);

}  // namespace qtail
