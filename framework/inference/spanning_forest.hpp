#pragma once

#include <cstdint>
#include <vector>

#include "qtail/model/ising_model.hpp"

namespace qtail {

/// The edges, as positions in model.couplings(), of a spanning forest of the greatest total
/// weight (Kruskal). Among equal weights the earlier edge wins.
std::vector<std::uint32_t> spanning_forest(const IsingModel& model,
                                           const std::vector<double>& weights);

/// A node with the edge that leads to its parent. A root is its own parent.
struct TreeLink {
  Node node = 0;
  Node parent = 0;
  std::uint32_t edge = 0;
};

/// Roots each tree of a forest at its lowest node, and lists parents before their children.
std::vector<TreeLink> root_forest(const IsingModel& model, const std::vector<std::uint32_t>& edges);

}  // namespace qtail
