#pragma once

#include <string>
#include <vector>

#include "qtail/host/case_runner.hpp"
#include "qtail/study/rows.hpp"

namespace qtail {

/// Summarises the repetitions into `row`, whose truth and limit are already set. `warnings` are
/// those of the problem; the estimator's are added.
void add_statistics(CaseRow& row, const std::vector<TrialOutcome>& outcomes,
                    std::vector<std::string> warnings);

}  // namespace qtail
