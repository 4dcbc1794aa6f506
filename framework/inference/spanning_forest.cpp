#include "qtail/inference/spanning_forest.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>

namespace qtail {

std::vector<std::uint32_t> spanning_forest(const IsingModel& model,
                                           const std::vector<double>& weights) {
  // Each edge carries its ends, so that neither the sort nor the search jumps about in memory.
  struct Edge {
    double weight;
    Node first;
    Node second;
    std::uint32_t index;
  };
  std::vector<Edge> edges;
  edges.reserve(weights.size());
  for (std::uint32_t i = 0; i < weights.size(); ++i)
    edges.push_back({weights[i], model.couplings()[i].first, model.couplings()[i].second, i});
  std::stable_sort(edges.begin(), edges.end(),
                   [](const Edge& a, const Edge& b) { return a.weight > b.weight; });

  boost::disjoint_sets_with_storage<> trees(model.size());
  std::vector<std::uint32_t> kept;
  for (const Edge& edge : edges) {
    const std::size_t first = trees.find_set(std::size_t{edge.first});
    const std::size_t second = trees.find_set(std::size_t{edge.second});
    if (first == second) continue;
    trees.link(first, second);
    kept.push_back(edge.index);
  }
  return kept;
}

std::vector<TreeLink> root_forest(const IsingModel& model,
                                  const std::vector<std::uint32_t>& edges) {
  std::vector<bool> in_forest(model.couplings().size());
  for (const std::uint32_t edge : edges) in_forest[edge] = true;

  std::vector<bool> placed(model.size());
  std::vector<TreeLink> links;
  std::size_t next = 0;
  for (Node root = 0; root < model.size(); ++root) {
    if (placed[root]) continue;
    placed[root] = true;
    links.push_back({root, root, 0});
    for (; next < links.size(); ++next) {
      const Node parent = links[next].node;
      for (const Neighbour& child : model.neighbours(parent)) {
        if (!in_forest[child.edge] || placed[child.node]) continue;
        placed[child.node] = true;
        links.push_back({child.node, parent, child.edge});
      }
    }
  }
  return links;
}

}  // namespace qtail
