#pragma once

#include <optional>
#include <string>
#include <vector>

#include "qtail/model/cost_function.hpp"
#include "qtail/model/ising_model.hpp"

namespace qtail {

/// A model as a file or a family gives it, before any field is calibrated.
struct ModelDescription {
  std::string name;
  std::string unit;
  std::vector<std::string> node_names;
  /// The field of a node that has a target is not used.
  IsingModel ising;
  /// For each node, the marginal that its field is calibrated to, if any.
  std::vector<std::optional<double>> targets;
  CostFunction cost;
  /// Makes log Z that of the same model written in spins of -1 and +1.
  bool counts_spins = false;
};

/// A model ready for use: every field is known.
struct RiskModel {
  std::string name;
  std::string unit;
  std::vector<std::string> node_names;
  IsingModel ising;
  CostFunction cost;
  /// Reasons to distrust the fields, such as an approximate calibration.
  std::vector<std::string> warnings;
};

}  // namespace qtail
