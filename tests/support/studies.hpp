#pragma once

#include <string>

#include "qtail/study/results.hpp"

namespace qtail::test {

/// Runs a scenario, given as text, with paths relative to scenarios/.
Results run_scenario(const std::string& text);

/// The one case with this estimator and budget.
const CaseRow& case_of(const Results& results, const std::string& estimator, std::uint64_t budget);

/// The standard error of a case's mean.
double mean_error(const CaseRow& row);

/// A figure that must be there.
double known(Figure figure);

}  // namespace qtail::test
