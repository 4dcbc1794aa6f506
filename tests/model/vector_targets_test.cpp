#include "qtail/model/vector_targets.hpp"

#include "support/checks.hpp"
#include "support/studies.hpp"

namespace qtail::test {
namespace {

/// Every kernel takes part: sampling, Gibbs tables of each size, costs, weights, inference, gates.
const char* const kStudy = R"(
model: [models/warehouse/model.yaml, {family: scale-free, nodes: 14, links: 3, cost: 0.123456789012, cost_levels: 3}]
threshold: {quantile: 0.98}
state_prep: bp-chow-liu
oracle: [arithmetic, diagonal]
estimators: [ima, {plugin: gmc, burn_in: 50}, fis, ice, cross-entropy, subset, mlae]
budgets: [1111]
repetitions: 35
)";

TEST_CASE("every vector target makes the same draws, and agrees to 1e-9") {
  const std::vector<std::string> targets = vector_targets();
  const Results best = run_scenario(kStudy);
  for (const std::string& target : targets) {
    INFO(target);
    use_vector_target(target);
    REQUIRE(vector_target() == target);
    const Results other = run_scenario(kStudy);
    REQUIRE(other.trials.size() == best.trials.size());
    for (std::size_t i = 0; i < best.trials.size(); ++i)
      REQUIRE(other.trials[i].estimate == near(best.trials[i].estimate));
    for (std::size_t i = 0; i < best.circuits.size(); ++i) {
      REQUIRE(known(other.circuits[i].probability) == near(known(best.circuits[i].probability)));
    }
  }
  use_vector_target(targets[0]);
}

}  // namespace
}  // namespace qtail::test
