#include "qtail/host/conformance.hpp"

#include "qtail/host/internal/checks.hpp"
#include "qtail/host/plugin_call.hpp"

namespace qtail {
namespace checks {

void require(bool holds, const std::string& failure) {
  if (!holds) throw std::runtime_error(failure);
}

IsingModel loopy_model(double field) {
  return {{field, field - 0.3, field + 0.2, field - 0.1, field + 0.4, field - 0.5},
          {{0, 1, 0.9}, {1, 2, 0.7}, {0, 2, 0.5}, {2, 3, -0.6}, {3, 4, 1.0}}};
}

CostFunction layered_cost() {
  return CostFunction({1, 2, 3, 2, 1, 4}, {{0, 1, 2}, {2, 5, 1}},
                      {{"two_of_four", {{0, 1, 2, 3}}, 2, 3}, {"overlap", {{3, 4}, {4, 5}}, 1, 2}});
}

}  // namespace checks

std::vector<CheckResult> check_plugin(const PluginChoice& choice) {
  const PluginKind kind = choice.plugin.definition->kind;
  const auto all = kind == PluginKind::estimator ? checks::for_estimator(choice)
                   : kind == PluginKind::oracle  ? checks::for_oracle(choice)
                                                 : checks::for_state_prep(choice);
  std::vector<CheckResult> results;
  for (const auto& [name, run] : all) {
    try {
      results.push_back({name, true, run()});
    } catch (...) {
      results.push_back({name, false, current_error_text()});
    }
  }
  return results;
}

}  // namespace qtail
