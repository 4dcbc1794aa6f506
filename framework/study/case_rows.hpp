#pragma once

#include <atomic>

#include "qtail/study/problem.hpp"
#include "qtail/study/results.hpp"

namespace qtail {

/// One estimator at one budget on one problem.
struct CaseKey {
  /// Only the choices that the case depends on: a classical one has no state preparation.
  ProblemKey problem;
  std::size_t estimator = 0;
  double cx_error = 0;
  std::uint64_t budget = 0;
};

std::string case_id(const ModelProblems& problems, const CaseKey& key);

/// Runs a case's repetitions on all threads, and returns its summary, trials and timing. If a
/// plugin declines or fails, the summary says so and there are no trials.
/// `progress` grows by the study's repetitions in all.
Results run_case(const ModelProblems& problems, const CaseKey& key,
                 std::atomic<std::uint64_t>& progress);

}  // namespace qtail
