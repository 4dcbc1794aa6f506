#pragma once

#include "qtail/inference/bayesian_network.hpp"
#include "qtail/inference/belief_propagation.hpp"

namespace qtail {

/// The Chow-Liu tree of the beliefs, as conditionals. Pairs without an edge count as independent,
/// so only the model's edges compete. As in the paper the result is one tree: the root of each
/// further component hangs from node 0 by an edge that carries no information.
BayesianNetwork chow_liu_network(const IsingModel& model, const Beliefs& beliefs);

/// Generalises the tree: nodes join in the order that grows it, and each conditions on up to
/// `max_parents` earlier neighbours, those with the most mutual information. Needs no exact
/// inference, so it serves graphs of any width.
BayesianNetwork belief_network(const IsingModel& model, const Beliefs& beliefs,
                               std::size_t max_parents);

}  // namespace qtail
