#include "qtail/model/graph_generators.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "qtail/model/ising_model.hpp"

namespace qtail::graphs {

Edges clique_chain(Node block_size, Node blocks) {
  Edges edges;
  for (Node block = 0; block < blocks; ++block) {
    const Node first = block * (block_size - 1);
    for (Node a = 0; a < block_size; ++a) {
      for (Node b = a + 1; b < block_size; ++b) edges.emplace_back(first + a, first + b);
    }
  }
  return edges;
}

Edges random_k_tree(Node nodes, Node k, RandomStream& random) {
  Edges edges = clique_chain(k, 1);
  // Node v >= k opens k new cliques: itself with all but one of the nodes that it joined.
  std::vector<Node> joined(std::size_t{k} * (nodes - k));
  for (Node node = k; node < nodes; ++node) {
    const std::size_t own = std::size_t{k} * (node - k);
    const std::size_t clique = random.below(own + 1);
    const std::size_t opener = clique / k;
    for (Node i = 0; i < k; ++i) {
      Node member = i;  // the first clique
      if (clique < own) {
        member = i == clique % k ? static_cast<Node>(opener + k) : joined[opener * k + i];
      }
      joined[own + i] = member;
      edges.emplace_back(member, node);
    }
  }
  return edges;
}

Edges ring(Node nodes) {
  Edges edges = clique_chain(2, nodes - 1);
  edges.emplace_back(0, nodes - 1);
  return edges;
}

Edges grid(Node rows, Node columns) {
  Edges edges;
  for (Node node = 0; node < rows * columns; ++node) {
    if ((node + 1) % columns != 0) edges.emplace_back(node, node + 1);
    if (node + columns < rows * columns) edges.emplace_back(node, node + columns);
  }
  return edges;
}

Edges erdos_renyi(Node nodes, double edge_probability, RandomStream& random) {
  Edges edges;
  if (edge_probability <= 0) return edges;
  // Geometric gaps between edges make the time follow the edges, not the pairs.
  const double log_miss = std::log1p(-edge_probability);
  double first = -1;
  for (Node second = 1; second < nodes;) {
    first += 1 + std::floor(std::log1p(-random.uniform()) / log_miss);
    for (; second < nodes && first >= second; ++second) first -= second;
    if (second < nodes) edges.emplace_back(static_cast<Node>(first), second);
  }
  return edges;
}

Edges random_regular(Node nodes, Node degree, RandomStream& random) {
  Edges edges;
  for (Node node = 0; node < nodes; ++node) {
    for (Node hop = 1; hop <= degree / 2; ++hop) edges.emplace_back(node, (node + hop) % nodes);
    if (degree % 2 == 1 && node < nodes / 2) edges.emplace_back(node, node + nodes / 2);
  }
  std::unordered_set<std::uint64_t> present(2 * edges.size());
  for (const auto& [a, b] : edges) present.insert(edge_key(a, b));

  constexpr std::size_t kSwitchesPerEdge = 8;
  for (std::size_t attempt = 0; attempt < kSwitchesPerEdge * edges.size(); ++attempt) {
    auto& [a, b] = edges[random.below(edges.size())];
    auto& [c, d] = edges[random.below(edges.size())];
    if (random.bernoulli(0.5)) std::swap(c, d);
    if (a == d || c == b || present.contains(edge_key(a, d)) || present.contains(edge_key(c, b))) {
      continue;
    }
    present.erase(edge_key(a, b));
    present.erase(edge_key(c, d));
    std::swap(b, d);
    present.insert({edge_key(a, b), edge_key(c, d)});
  }
  return edges;
}

Edges scale_free(Node nodes, Node links, RandomStream& random) {
  Edges edges = clique_chain(links + 1, 1);
  std::vector<Node> chosen_by(nodes);
  for (Node node = links + 1; node < nodes; ++node) {
    const std::size_t earlier = edges.size();
    while (edges.size() < earlier + links) {
      const auto [a, b] = edges[random.below(earlier)];  // an end of a random edge, so by degree
      const Node other = random.bernoulli(0.5) ? a : b;
      if (std::exchange(chosen_by[other], node) != node) edges.emplace_back(other, node);
    }
  }
  return edges;
}

Edges supply_chain(Node layers, Node width, Node suppliers, Node hubs, RandomStream& random) {
  Edges edges;
  for (Node node = width; node < layers * width; ++node) {
    const Node place = node % width;
    const auto offset = static_cast<Node>(random.below(suppliers + 1));
    const Node nearest = std::min(place - std::min(place, offset), width - suppliers);
    for (Node i = 0; i < suppliers; ++i)
      edges.emplace_back(node - place - width + nearest + i, node);
  }
  for (Node hub = 0; hub < hubs; ++hub) {
    const std::uint64_t begin = std::uint64_t{hub} * width / hubs;
    const std::uint64_t end = std::uint64_t{hub + 1} * width / hubs;
    for (Node layer = 0; layer < layers; ++layer) {
      const auto place = static_cast<Node>(begin + random.below(end - begin));
      edges.emplace_back(layer * width + place, layers * width + hub);
    }
  }
  return edges;
}

}  // namespace qtail::graphs
