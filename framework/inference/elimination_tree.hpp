#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "qtail/model/ising_model.hpp"

namespace qtail {

/// An elimination order with the cliques that it makes.
struct EliminationTree {
  /// No table wider than this could be stored, so wider trees are not built.
  static constexpr std::size_t kWidest = 40;

  /// The best of several heuristic orders for the graph in which every scope is a clique.
  static EliminationTree plan(std::size_t nodes, const std::vector<std::vector<Node>>& scopes);

  /// For each step: the node eliminated, then its remaining neighbours in the order in which they
  /// go. Empty if the graph is too wide.
  std::vector<std::vector<Node>> cliques;
  /// For each node: the step that eliminates it.
  std::vector<std::uint32_t> step_of;
  /// An upper bound on the treewidth; the treewidth itself if `chordal`.
  std::size_t width = 0;
  bool chordal = false;

  [[nodiscard]] bool built() const { return !cliques.empty(); }
  /// The clique of a step without the eliminated node.
  [[nodiscard]] std::span<const Node> separator(std::size_t step) const {
    return std::span(cliques[step]).subspan(1);
  }
  /// The earliest step that eliminates a node of `scope`; its clique holds all of a planned scope.
  [[nodiscard]] std::size_t first_step(std::span<const Node> scope) const;
  /// The number of entries in all clique tables together.
  [[nodiscard]] double entries() const;
};

struct GraphSummary {
  std::size_t components = 0;
  /// The number of independent cycles.
  std::size_t cycle_rank = 0;
  /// An upper bound unless `treewidth_exact`, which holds for chordal graphs.
  std::size_t treewidth = 0;
  bool treewidth_exact = false;
};

GraphSummary summarise_graph(const IsingModel& model);

}  // namespace qtail
