#pragma once

#include <string>
#include <vector>

#include "qtail/report/study_view.hpp"

namespace qtail {

/// What a study found, in plain sentences computed from its results.
std::vector<std::string> findings(const StudyView& study);

/// Each distinct warning, skip and failure of a study, with how many rows it touches.
std::vector<std::string> cautions(const StudyView& study);

}  // namespace qtail
