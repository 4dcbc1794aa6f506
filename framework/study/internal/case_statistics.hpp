#pragma once

#include <string>
#include <vector>

#include "qtail/host/case_runner.hpp"
#include "qtail/study/rows.hpp"

namespace qtail {

inline constexpr const char* kFalseIntervals =
    "the intervals cannot be trusted: fewer than 80% hold the value that the estimator should "
    "converge to";

/// Summarises the repetitions into `row`, whose truth and limit are already set. `warnings` are
/// those of the problem; the estimator's are added.
void add_statistics(CaseRow& row, const std::vector<TrialOutcome>& outcomes,
                    std::vector<std::string> warnings);

}  // namespace qtail
