#include "qtail/host/model_facts.hpp"

#include "qtail/inference/belief_propagation.hpp"
#include "qtail/inference/junction_tree.hpp"

namespace qtail {

const ModelFacts::Solution& ModelFacts::solution() const {
  return solution_.get([&]() -> Solution {
    const MarginalSolver solver(model_, method_);
    if (solver.effort().affordable() || method_ != ExactMethod::automatic) {
      Marginals exact = solver.solve(model_);
      return {
          {std::move(exact.log_odds)},
          LogPartition{exact.log_partition,
                       exact.method == ExactMethod::enumeration ? "enumeration" : "elimination"}};
    }
    const Beliefs beliefs(model_);
    NodeMarginals marginals{
        beliefs.log_odds(),
        false,
        {"the marginals come from belief propagation: the graph is too wide for exact ones"}};
    if (!beliefs.converged()) marginals.warnings.push_back(beliefs.failure());
    return {std::move(marginals), std::nullopt};
  });
}

const BayesianNetwork* ModelFacts::exact_network() const {
  constexpr double kMostEntries = 1 << 23;
  const BayesianNetwork& network = network_.get([&] {
    const FactorModel factors(model_);
    EliminationTree tree = EliminationTree::plan(factors.nodes, factors.scopes());
    if (tree.entries() > kMostEntries) return BayesianNetwork{};
    return JunctionTree(factors, std::move(tree)).network();
  });
  return network.empty() ? nullptr : &network;
}

}  // namespace qtail
