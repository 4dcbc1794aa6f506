#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "qtail/model/state_batch.hpp"

/// A table over a scope of nodes has one entry for each pattern: bit k of the index is scope[k].
namespace qtail {

constexpr std::size_t table_size(std::size_t nodes) { return std::size_t{1} << nodes; }

constexpr std::size_t insert_zero_bit(std::size_t index, std::size_t bit) {
  const std::size_t low = table_size(bit) - 1;
  return ((index & ~low) << 1) | (index & low);
}

/// Calls `visit(index, part_index)` for each entry of a table over `scope`, with the matching entry
/// of a table over `part`. Nodes of `part` that `scope` lacks count as 0.
template <class Visit>
void for_each_projection(std::span<const Node> scope, std::span<const Node> part, Visit&& visit) {
  std::array<std::size_t, 64> weights;
  for (std::size_t bit = 0; bit < scope.size(); ++bit) {
    weights[bit] = 0;
    for (std::size_t k = 0; k < part.size(); ++k) {
      if (part[k] == scope[bit]) weights[bit] |= table_size(k);
    }
  }
  const std::size_t low_bits = std::min<std::size_t>(scope.size(), 8);
  std::array<std::size_t, 256> low;
  low[0] = 0;
  for (std::size_t bit = 0; bit < low_bits; ++bit) {
    for (std::size_t i = 0; i < table_size(bit); ++i)
      low[table_size(bit) + i] = low[i] + weights[bit];
  }
  for (std::size_t first = 0; first < table_size(scope.size()); first += table_size(low_bits)) {
    std::size_t high = 0;
    for (std::size_t bit = low_bits; bit < scope.size(); ++bit) {
      high += ((first >> bit) & 1) * weights[bit];
    }
    for (std::size_t i = 0; i < table_size(low_bits); ++i) visit(first + i, high + low[i]);
  }
}

/// How many nodes from the start of `scope` it takes to hold all of `part`.
inline std::size_t covering_prefix(std::span<const Node> scope, std::span<const Node> part) {
  const auto last = std::find_first_of(scope.rbegin(), scope.rend(), part.begin(), part.end());
  return scope.rend() - last;
}

/// table += part_table, repeated along the nodes that `part` lacks.
template <class Table>
void add_table(std::span<const Node> scope, Table& table, std::span<const Node> part,
               const Table& part_table) {
  for_each_projection(scope, part,
                      [&](std::size_t i, std::size_t j) { table[i] += part_table[j]; });
}

}  // namespace qtail
