#pragma once

#include <span>
#include <vector>

#include "qtail/model/state_batch.hpp"

namespace qtail {

struct Coupling {
  Node first = 0;
  Node second = 0;
  double strength = 0;

  bool operator==(const Coupling&) const = default;
};

struct Neighbour {
  Node node = 0;
  /// The position of this edge in IsingModel::couplings().
  std::uint32_t edge = 0;
  double strength = 0;
};

/// P(x) = exp(log_constant + sum h_i x_i + sum J_ij x_i x_j) / Z over x in {0, 1}^n.
class IsingModel {
 public:
  IsingModel() = default;
  /// Throws InputError for a self-loop, a repeated edge, an unknown node or a non-finite number.
  IsingModel(std::vector<double> fields, std::vector<Coupling> couplings, double log_constant = 0);

  [[nodiscard]] std::size_t size() const { return fields_.size(); }
  [[nodiscard]] const std::vector<double>& fields() const { return fields_; }
  [[nodiscard]] const std::vector<Coupling>& couplings() const { return couplings_; }
  /// Moves log Z and nothing else. UAI files and spin models have one.
  [[nodiscard]] double log_constant() const { return log_constant_; }

  [[nodiscard]] std::span<const Neighbour> neighbours(std::size_t node) const {
    return {neighbours_.data() + starts_[node], starts_[node + 1] - starts_[node]};
  }

 private:
  std::vector<double> fields_;
  std::vector<Coupling> couplings_;
  double log_constant_ = 0;
  std::vector<std::size_t> starts_;
  std::vector<Neighbour> neighbours_;
};

/// The same number for (a, b) and (b, a), for sets of edges.
constexpr std::uint64_t edge_key(Node a, Node b) {
  return a < b ? (std::uint64_t{a} << 32) | b : (std::uint64_t{b} << 32) | a;
}

}  // namespace qtail
