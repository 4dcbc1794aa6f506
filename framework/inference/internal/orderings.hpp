#pragma once

#include <vector>

#include "qtail/model/state_batch.hpp"

/// Heuristics that choose the order in which nodes are eliminated.
namespace qtail::orderings {

/// Each node's neighbours, ascending and without repeats.
using Graph = std::vector<std::vector<Node>>;

/// The graph in which every scope is a clique.
Graph graph_of(std::size_t nodes, const std::vector<std::vector<Node>>& scopes);

/// Maximum cardinality search (Tarjan and Yannakakis): adds no edge if the graph is chordal.
std::vector<Node> maximum_cardinality(const Graph& graph);

/// A breadth-first sweep from one end of each component, which suits grids and strips.
std::vector<Node> sweep(const Graph& graph);

struct PartialOrder {
  std::vector<Node> order;
  /// An upper bound on the treewidth, valid even if the order stops early.
  std::size_t width = 0;
};

/// Greedy minimum fill. Stops early once every remaining node has more than `widest` neighbours.
PartialOrder minimum_fill(Graph graph, std::size_t widest);

}  // namespace qtail::orderings
