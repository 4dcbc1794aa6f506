#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "qtail/model/ising_model.hpp"

namespace qtail {

struct BeliefOptions {
  std::size_t max_iterations = 1000;
  /// The largest change in a message's log-ratio that counts as converged.
  double tolerance = 1e-10;
  /// The share of its old value that a message keeps. It is raised whenever progress stalls.
  double damping = 0;
  /// If given, a node with a target is held at that marginal, as though its field were calibrated.
  std::span<const std::optional<double>> targets;
};

/// Synchronous loopy belief propagation in the log domain. Exact on trees.
class Beliefs {
 public:
  /// `model` must outlive the beliefs.
  explicit Beliefs(const IsingModel& model, const BeliefOptions& options = {});

  [[nodiscard]] bool converged() const { return converged_; }
  [[nodiscard]] std::size_t iterations() const { return iterations_; }
  /// The damping in use at the end.
  [[nodiscard]] double damping() const { return damping_; }
  /// What to tell the user if the messages did not converge.
  [[nodiscard]] std::string failure() const;

  /// Each node's log-odds of failing.
  [[nodiscard]] const std::vector<double>& log_odds() const { return log_odds_; }
  /// The log-ratio of the message that reaches `node` from a neighbour.
  [[nodiscard]] double message_to(Node node, const Neighbour& from) const {
    return messages_[slot(from.edge, node, from.node)];
  }
  /// The mutual information across each edge, in nats.
  [[nodiscard]] std::vector<double> mutual_information() const;

 private:
  static std::size_t slot(std::size_t edge, Node to, Node from) {
    return 2 * edge + (to > from ? 1 : 0);
  }
  void gather(std::span<const std::optional<double>> targets);
  double update_messages();

  const IsingModel* model_;
  std::vector<double> messages_;
  std::vector<double> log_odds_;
  std::size_t iterations_ = 0;
  double damping_;
  double residual_ = 0;
  bool converged_ = false;
};

}  // namespace qtail
