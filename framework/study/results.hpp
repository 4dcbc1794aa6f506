#pragma once

#include <map>
#include <string>
#include <vector>

#include "qtail/study/criteria.hpp"
#include "qtail/study/rows.hpp"

namespace qtail {

/// The tables of a run, or of any part of one.
struct Results {
  std::vector<CaseRow> cases;
  std::vector<TrialRow> trials;
  std::vector<ProblemRow> problems;
  std::vector<CircuitRow> circuits;
  std::vector<DistributionRow> distributions;
  std::vector<EdgeRow> edges;
  std::vector<TimingRow> timings;
  /// These are derived from the others by analyse().
  std::vector<SlopeRow> slopes;
  std::vector<VerdictRow> verdicts;
  std::vector<ExpectationRow> expectations;

  /// Calls `visit(file_stem, table...)` for each table, taken from all of `results` together.
  static void tables(auto&& visit, auto&... results) {
    visit("summary", results.cases...);
    visit("trials", results.trials...);
    visit("problems", results.problems...);
    visit("circuits", results.circuits...);
    visit("distributions", results.distributions...);
    visit("edges", results.edges...);
    visit("timings", results.timings...);
    visit("slopes", results.slopes...);
    visit("verdict", results.verdicts...);
    visit("expectations", results.expectations...);
  }

  void append(Results other);
  /// Puts the rows in the order of their case or problem in `ids`, however they arrived.
  void sort(const std::vector<std::string>& ids);
  /// Whether a case or a problem failed, or an expectation is not met.
  [[nodiscard]] bool has_failure() const;
};

/// Fills the derived tables, judging each study by its criteria.
void analyse(Results& results, const std::map<std::string, Criteria>& criteria);

}  // namespace qtail
