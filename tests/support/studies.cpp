#include "support/studies.hpp"

#include <cmath>

#include "qtail/formats/scenario_file.hpp"
#include "qtail/study/plan.hpp"
#include "support/pipelines.hpp"

namespace qtail::test {

Results run_scenario(const std::string& text) {
  return run_studies(
      parse_scenario(text, QTAIL_SOURCE_DIR "/scenarios/test.yaml", shipped_plugins()));
}

const CaseRow& case_of(const Results& results, const std::string& estimator, std::uint64_t budget) {
  for (const CaseRow& row : results.cases) {
    if (row.estimator == estimator && row.budget == budget) return row;
  }
  throw std::logic_error("no such case: " + estimator);
}

double mean_error(const CaseRow& row) {
  return known(row.std) / std::sqrt(static_cast<double>(row.repetitions));
}

double known(Figure figure) {
  if (!figure) throw std::logic_error("a figure is missing");
  return *figure;
}

}  // namespace qtail::test
