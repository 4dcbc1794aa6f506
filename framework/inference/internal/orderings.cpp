#include "qtail/inference/internal/orderings.hpp"

#include <algorithm>
#include <queue>
#include <tuple>
#include <unordered_set>
#include <utility>

#include "qtail/model/ising_model.hpp"

namespace qtail::orderings {
namespace {

/// A graph from which nodes are eliminated, each leaving its neighbours as a clique.
class ShrinkingGraph {
 public:
  explicit ShrinkingGraph(Graph graph)
      : lists_(std::move(graph)), degree_(lists_.size()), gone_(lists_.size()) {
    edges_.reserve(4 * lists_.size());
    for (Node node = 0; node < lists_.size(); ++node) {
      degree_[node] = lists_[node].size();
      for (const Node other : lists_[node]) {
        if (node < other) edges_.insert(edge_key(node, other));
      }
    }
  }

  [[nodiscard]] std::size_t degree(Node node) const { return degree_[node]; }
  [[nodiscard]] bool gone(Node node) const { return gone_[node]; }

  /// The edges that eliminating `node` would add. For a hub, whose turn is far off, the most it
  /// could be: counting would make the search quadratic.
  std::size_t fill(Node node) {
    if (degree_[node] > kMostCountedNeighbours) return degree_[node] * degree_[node];
    const auto& around = neighbours(node);
    std::size_t missing = 0;
    for (std::size_t i = 0; i < around.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) missing += joined(around[i], around[j]) ? 0 : 1;
    }
    return missing;
  }

  /// Returns the nodes whose fill may have changed.
  std::vector<Node> eliminate(Node node) {
    const std::vector<Node> around = neighbours(node);
    std::vector<Node> touched = around;
    gone_[node] = true;
    for (std::size_t i = 0; i < around.size(); ++i) {
      --degree_[around[i]];
      edges_.erase(edge_key(node, around[i]));
      for (std::size_t j = 0; j < i; ++j) connect(around[i], around[j], touched);
    }
    std::sort(touched.begin(), touched.end());
    touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
    return touched;
  }

 private:
  static constexpr std::size_t kMostCountedNeighbours = 28;

  [[nodiscard]] bool joined(Node a, Node b) const { return edges_.contains(edge_key(a, b)); }

  const std::vector<Node>& neighbours(Node node) {
    std::erase_if(lists_[node], [&](Node other) { return gone_[other]; });
    return lists_[node];
  }

  void connect(Node a, Node b, std::vector<Node>& touched) {
    if (!edges_.insert(edge_key(a, b)).second) return;
    if (degree_[a] > degree_[b]) std::swap(a, b);
    if (degree_[a] <= kMostCountedNeighbours) {
      for (const Node common : neighbours(a)) {
        if (joined(common, b)) touched.push_back(common);
      }
    }
    lists_[a].push_back(b);
    lists_[b].push_back(a);
    ++degree_[a];
    ++degree_[b];
  }

  Graph lists_;
  std::vector<std::size_t> degree_;
  std::vector<bool> gone_;
  std::unordered_set<std::uint64_t> edges_;
};

/// Appends the component of `start` to `order`, breadth first.
void visit_from(const Graph& graph, Node start, std::vector<bool>& seen, std::vector<Node>& order) {
  std::size_t next = order.size();
  order.push_back(start);
  seen[start] = true;
  while (next < order.size()) {
    for (const Node other : graph[order[next++]]) {
      if (seen[other]) continue;
      seen[other] = true;
      order.push_back(other);
    }
  }
}

}  // namespace

Graph graph_of(std::size_t nodes, const std::vector<std::vector<Node>>& scopes) {
  Graph graph(nodes);
  for (const auto& scope : scopes) {
    for (const Node a : scope) {
      for (const Node b : scope) {
        if (a != b) graph[a].push_back(b);
      }
    }
  }
  for (auto& around : graph) {
    std::sort(around.begin(), around.end());
    around.erase(std::unique(around.begin(), around.end()), around.end());
  }
  return graph;
}

std::vector<Node> maximum_cardinality(const Graph& graph) {
  const std::size_t nodes = graph.size();
  std::vector<std::size_t> chosen_neighbours(nodes);
  std::vector<bool> chosen(nodes);
  std::vector<std::vector<Node>> buckets(1);  // by chosen neighbours; stale entries are skipped
  for (auto node = static_cast<Node>(nodes); node-- > 0;) buckets[0].push_back(node);

  std::vector<Node> order;
  while (order.size() < nodes) {
    if (buckets.back().empty()) {
      buckets.pop_back();
      continue;
    }
    const Node node = buckets.back().back();
    buckets.back().pop_back();
    if (chosen[node]) continue;
    chosen[node] = true;
    order.push_back(node);
    for (const Node other : graph[node]) {
      if (chosen[other]) continue;
      const std::size_t count = ++chosen_neighbours[other];
      if (count >= buckets.size()) buckets.resize(count + 1);
      buckets[count].push_back(other);
    }
  }
  std::reverse(order.begin(), order.end());
  return order;
}

std::vector<Node> sweep(const Graph& graph) {
  std::vector<bool> scouted(graph.size());
  std::vector<bool> seen(graph.size());
  std::vector<Node> scouting;
  std::vector<Node> order;
  for (Node node = 0; node < graph.size(); ++node) {
    if (seen[node]) continue;
    visit_from(graph, node, scouted, scouting);
    visit_from(graph, scouting.back(), seen, order);  // the farthest node found is an end
  }
  std::reverse(order.begin(), order.end());
  return order;
}

PartialOrder minimum_fill(Graph graph, std::size_t widest) {
  const std::size_t nodes = graph.size();
  ShrinkingGraph remaining(std::move(graph));
  using Entry = std::tuple<std::size_t, std::size_t, Node>;  // fill, degree, node
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  std::vector<Entry> latest(nodes);
  const auto score = [&](Node node) {
    latest[node] = {remaining.fill(node), remaining.degree(node), node};
    if (remaining.degree(node) <= widest) queue.push(latest[node]);
  };
  for (Node node = 0; node < nodes; ++node) score(node);

  PartialOrder result;
  while (!queue.empty()) {
    const Entry entry = queue.top();
    queue.pop();
    const Node node = std::get<2>(entry);
    if (remaining.gone(node) || entry != latest[node]) continue;
    result.order.push_back(node);
    result.width = std::max(result.width, remaining.degree(node));
    for (const Node touched : remaining.eliminate(node)) score(touched);
  }
  if (result.order.size() < nodes) {
    result.width = std::max(result.width, nodes - result.order.size() - 1);
  }
  return result;
}

}  // namespace qtail::orderings
