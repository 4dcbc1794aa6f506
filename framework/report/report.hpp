#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "qtail/formats/results_folder.hpp"

namespace qtail {

/// Writes report.html and figures/ into `folder`. Returns why any figure is missing; the page is
/// written all the same, with its tables.
std::vector<std::string> write_report(const StoredResults& stored,
                                      const std::filesystem::path& folder);

/// Removes what write_report() wrote, and nothing else.
void remove_report(const std::filesystem::path& folder);

}  // namespace qtail
