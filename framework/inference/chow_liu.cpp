#include "qtail/inference/chow_liu.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "qtail/inference/internal/table_index.hpp"
#include "qtail/inference/spanning_forest.hpp"

namespace qtail {
namespace {

/// A known parent replaces its message: with one parent this is p_ij / p_j of the pair belief.
Conditional given_parents(const Beliefs& beliefs, Node node, std::span<const Neighbour> parents) {
  Conditional conditional{node, {}, std::vector<double>(table_size(parents.size()))};
  auto& table = conditional.log_odds;
  table[0] = beliefs.log_odds()[node];
  for (const Neighbour& parent : parents) {
    const std::size_t half = table_size(conditional.parents.size());
    conditional.parents.push_back(parent.node);
    for (std::size_t i = 0; i < half; ++i) {
      table[i] -= beliefs.message_to(node, parent);
      table[half + i] = table[i] + parent.strength;
    }
  }
  return conditional;
}

}  // namespace

BayesianNetwork belief_network(const IsingModel& model, const Beliefs& beliefs,
                               std::size_t max_parents) {
  const std::vector<double> information = beliefs.mutual_information();
  const std::vector<TreeLink> links = root_forest(model, spanning_forest(model, information));
  std::vector<std::uint32_t> place(model.size());
  std::vector<Node> tree_parent(model.size());
  for (std::uint32_t i = 0; i < links.size(); ++i) {
    place[links[i].node] = i;
    tree_parent[links[i].node] = links[i].parent;
  }

  BayesianNetwork network(model.size());
  std::vector<Neighbour> parents;
  // The model lies in memory in the order of its nodes; the tree's order would miss the cache.
  for (Node node = 0; node < model.size(); ++node) {
    parents.clear();
    for (const Neighbour& other : model.neighbours(node)) {
      if (place[other.node] < place[node]) parents.push_back(other);
    }
    const auto rank = [&](const Neighbour& other) {
      return std::tuple(other.node != tree_parent[node], -information[other.edge], other.edge);
    };
    std::sort(parents.begin(), parents.end(),
              [&](const Neighbour& a, const Neighbour& b) { return rank(a) < rank(b); });
    parents.resize(std::min(parents.size(), max_parents));
    network[place[node]] = given_parents(beliefs, node, parents);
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
