#include "qtail/inference/spanning_forest.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <numeric>

namespace qtail {

std::vector<std::uint32_t> spanning_forest(const IsingModel& model,
                                           const std::vector<double>& weights) {
  std::vector<std::uint32_t> by_weight(weights.size());
  std::iota(by_weight.begin(), by_weight.end(), 0);
  std::stable_sort(by_weight.begin(), by_weight.end(),
                   [&](std::uint32_t a, std::uint32_t b) { return weights[a] > weights[b]; });

  boost::disjoint_sets_with_storage<> trees(model.size());
  std::vector<std::uint32_t> kept;
  for (const std::uint32_t edge : by_weight) {
    const std::size_t first = trees.find_set(std::size_t{model.couplings()[edge].first});
    const std::size_t second = trees.find_set(std::size_t{model.couplings()[edge].second});
    if (first == second) continue;
    trees.link(first, second);
    kept.push_back(edge);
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
