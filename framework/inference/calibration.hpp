#pragma once

#include "qtail/model/risk_model.hpp"

namespace qtail {

/// Finds the fields that give each node with a target that marginal, to 1e-11 in log-odds.
/// Where exact inference is out of reach the marginals are those of belief propagation, and the
/// model carries a warning. Throws InputError if the search fails.
RiskModel calibrate(ModelDescription description);

}  // namespace qtail
