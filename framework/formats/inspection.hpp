#pragma once

#include <optional>
#include <string>
#include <vector>

#include "qtail/study/results.hpp"

namespace qtail {

/// What `qtail inspect` found.
struct Inspection {
  ProblemRow problem;
  std::vector<CircuitRow> circuits;
  std::optional<std::vector<DistributionRow>> distribution;
  std::vector<std::string> node_names;
  std::vector<double> fields;
  /// Empty if exact marginals are out of reach.
  std::vector<double> marginals;
};

/// One object with every column of the problem. What is not known is null.
std::string inspection_json(const Inspection& inspection);

}  // namespace qtail
