#include "qtail/model/tail_event.hpp"
#include "support/checks.hpp"
#include "support/models.hpp"

namespace qtail::test {
namespace {

std::size_t states_above(const CostFunction& cost, double threshold) {
  return TailEvent(cost, threshold)
      .mark(StateBatch::counting(cost.size(), 0, std::size_t{1} << cost.size()))
      .count();
}

TEST_CASE("batched costs equal the plain sum on every state") {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const RiskModel model = random_model(seed, 1 + seed % 10, seed % 2 == 1);
    const TailEvent event(model.cost, 6.5);
    const auto states =
        StateBatch::counting(model.cost.size(), 0, std::size_t{1} << model.cost.size());
    const std::vector<double> costs = event.costs(states);
    const StateMask marks = event.mark(states);
    for (std::uint64_t state = 0; state < states.size(); ++state) {
      REQUIRE(costs[state] == plain_cost(model.cost, state));
      REQUIRE(marks[state] == (costs[state] > 6.5));
    }
  }
}

TEST_CASE("decimal costs compare exactly") {
  CHECK(states_above(CostFunction({0.1, 0.2}), 0.3) == 0);
  CHECK(states_above(CostFunction({0.1, 0.2}), 0.29999999999) == 1);
  CHECK(states_above(CostFunction({1.1, 2.2, -0.3}), 3) == 1);
  CHECK(states_above(CostFunction({1e12, 0.01}), 1e12) == 1);
  for (const double third : {0.333333333333333, -0.333333333333333})  // longer than the lattice
    CHECK(states_above(CostFunction({third, 1e4}), third) == (third > 0 ? 2 : 3));
  CHECK(states_above(CostFunction({3e30, 1e30}), 3e30) == 1);
  CHECK(states_above(CostFunction({1, 2}), -1e300) == 4);
  CHECK(states_above(CostFunction({1, 2}), 1e300) == 0);
  CHECK(states_above(CostFunction({0, 0}), -1e-300) == 4);
  CHECK_HAS(refusal([] { CostFunction({1e9, 1e-30}); }), "is lost");
}

TEST_CASE("a level's cost, used as a threshold, never lets that level exceed it") {
  RandomStream random(1, "long decimals");
  for (int trial = 0; trial < 200; ++trial) {
    const CostFunction cost({random.uniform(), 1000 * random.uniform(), random.uniform()});
    const Level level = cost.highest_level();
    REQUIRE(states_above(cost, cost.lattice().cost_at(level)) == 0);
    REQUIRE(states_above(cost, cost.lattice().cost_just_below(level)) == 1);
  }
}

TEST_CASE("the structural threshold is one unit below the cheapest firing state") {
  CHECK(structural_threshold(scm20().cost) == 779999);
  CHECK(structural_threshold(
            CostFunction({5, 7, 5}, {}, {{"overlap", {{0, 1}, {1, 2}}, 1, 100}})) == 106);
  CHECK(structural_threshold(CostFunction({0.25, 0.5}, {}, {{"both", {{0, 1}}, 2, 0.5}})) == 1.24);
  CHECK_HAS(refusal([] { structural_threshold(CostFunction({1})); }), "needs a rule");
  CHECK_HAS(refusal([] {
              structural_threshold(CostFunction({-1}, {}, {{"r", {{0}}, 1, 5}}));
            }),
            "non-negative");

  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const CostFunction cost = random_model(seed, 7).cost;
    const double threshold = structural_threshold(cost);
    for (std::uint64_t state = 0; state < 128; ++state) {
      for (const Rule& rule : cost.rules())
        REQUIRE((!plain_fires(rule, state) || plain_cost(cost, state) > threshold));
    }
  }
}

}  // namespace
}  // namespace qtail::test
