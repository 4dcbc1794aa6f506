#pragma once

#include "qtail/formats/inspection.hpp"
#include "qtail/report/study_view.hpp"
#include "qtail/report/text_table.hpp"

/// The tables that people read, in the terminal and in the report.
namespace qtail::tables {

/// Each estimator at its largest budget, with its slope.
TextTable largest_budgets(const StudyView& study);
TextTable every_case(const StudyView& study);
TextTable verdict(const StudyView& study);
TextTable wall_clock(const StudyView& study);
TextTable graphs(const StudyView& study);
TextTable oracles(const StudyView& study);
TextTable gate_resources(const StudyView& study);
TextTable expectations(const StudyView& study);

/// A study's results for the terminal.
std::string terminal_summary(const StudyView& study);
std::string inspection_text(const Inspection& inspection);

}  // namespace qtail::tables
