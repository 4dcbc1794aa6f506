#pragma once

#include <vector>

#include "qtail/inference/bayesian_network.hpp"

namespace qtail {

/// A network with the same distribution of the `read` nodes, and a cheaper Grover step. An unread
/// node is summed out when that saves more CX in the reflection than its children's new parents
/// cost. A removed node keeps a conditional that never fails, which takes no gate.
BayesianNetwork sum_out_unread(BayesianNetwork network, const std::vector<bool>& read);

}  // namespace qtail
