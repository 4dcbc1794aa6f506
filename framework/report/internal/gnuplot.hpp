#pragma once

#include <filesystem>
#include <string>

#include "qtail/report/internal/chart.hpp"

namespace qtail {

/// How a chart's data file starts.
inline constexpr const char* kChartDataMark = "# qtail figure: ";

/// Writes a chart's data (.dat) and its script (.gp), and has gnuplot draw the .svg and the .pdf.
/// Returns why it could not be drawn; empty if it was.
std::string draw(const Chart& chart, const std::filesystem::path& folder);

}  // namespace qtail
