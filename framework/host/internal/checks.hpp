#pragma once

#include <functional>
#include <string>
#include <vector>

#include "qtail/host/plugin_registry.hpp"
#include "qtail/model/cost_function.hpp"
#include "qtail/model/ising_model.hpp"

namespace qtail::checks {

/// Returns what it measured, or throws what went wrong.
struct Check {
  std::string name;
  std::function<std::string()> run;
};

/// The checks refer to `choice`, which must outlive them.
std::vector<Check> for_estimator(const PluginChoice& choice);
std::vector<Check> for_oracle(const PluginChoice& choice);
std::vector<Check> for_state_prep(const PluginChoice& choice);

void require(bool holds, const std::string& failure);

/// Six nodes with a cycle, a negative coupling and an isolated node.
IsingModel loopy_model(double field);
/// Costs for six nodes, with pair costs and both kinds of rule.
CostFunction layered_cost();

}  // namespace qtail::checks
