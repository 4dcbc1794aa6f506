#pragma once

#include <vector>

#include "qtail/report/internal/chart.hpp"
#include "qtail/report/study_view.hpp"

namespace qtail {

/// Charts under one heading.
struct ChartGroup {
  std::string heading;
  std::vector<Chart> charts;
};

/// Estimates, RMSE against each resource, and the error decomposition, for one comparison.
ChartGroup comparison_charts(const StudyView& study, const Comparison& comparison,
                             Palette& palette);

/// The cost distribution and Grover amplification of one problem.
std::vector<Chart> problem_charts(const StudyView& study, const ProblemRow& problem);

/// For a study of many comparisons: who wins where, and what each method needs across them.
ChartGroup overview_charts(const StudyView& study, Palette& palette);

ChartGroup graph_drawings(const StudyView& study);

/// KL against treewidth or size over all studies, for each state preparation.
ChartGroup divergence_charts(const Results& results);

}  // namespace qtail
