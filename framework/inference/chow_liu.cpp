#include "qtail/inference/chow_liu.hpp"

#include <algorithm>
#include <utility>

#include "qtail/inference/spanning_forest.hpp"

namespace qtail {

BayesianNetwork belief_network(const IsingModel& model, const Beliefs& beliefs,
                               std::size_t max_parents) {
  const std::vector<double> information = beliefs.mutual_information();
  std::vector<bool> placed(model.size());
  BayesianNetwork network;
  network.reserve(model.size());
  std::vector<Neighbour> parents;
  for (const TreeLink& link : root_forest(model, spanning_forest(model, information))) {
    parents.clear();
    for (const Neighbour& other : model.neighbours(link.node)) {
      if (placed[other.node]) parents.push_back(other);
    }
    const auto rank = [&](const Neighbour& other) {
      return std::pair(other.node == link.parent, information[other.edge]);
    };
    std::stable_sort(parents.begin(), parents.end(),
                     [&](const Neighbour& a, const Neighbour& b) { return rank(a) > rank(b); });
    parents.resize(std::min(parents.size(), max_parents));

    // A known parent replaces its message: with one parent this is p_ij / p_j of the pair belief.
    Conditional conditional{link.node, {}, {beliefs.log_odds()[link.node]}};
    for (const Neighbour& parent : parents) {
      conditional.parents.push_back(parent.node);
      auto& table = conditional.log_odds;
      const std::size_t half = table.size();
      for (std::size_t i = 0; i < half; ++i) {
        table[i] -= beliefs.message_to(link.node, parent.edge);
        table.push_back(table[i] + parent.strength);
      }
    }
    placed[link.node] = true;
    network.push_back(std::move(conditional));
  }
  return network;
}

BayesianNetwork chow_liu_network(const IsingModel& model, const Beliefs& beliefs) {
  BayesianNetwork network = belief_network(model, beliefs, 1);
  for (Conditional& conditional : network) {
    if (conditional.node == 0 || !conditional.parents.empty()) continue;
    conditional.parents = {0};
    conditional.log_odds.push_back(conditional.log_odds[0]);
  }
  return network;
}

}  // namespace qtail
