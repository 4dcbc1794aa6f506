#pragma once

#include <string>
#include <utility>
#include <vector>

namespace qtail {

/// What a plugin says about its result. All of it reaches the results and the report.
struct Remarks {
  /// Named figures, such as {"effective_sample_size", 312}. Names use a-z, 0-9 and _.
  std::vector<std::pair<std::string, double>> diagnostics;
  /// Reasons to distrust the result. Equal texts are counted, so keep varying figures out of them.
  std::vector<std::string> warnings;
  /// How the result was obtained.
  std::vector<std::string> notes;
};

}  // namespace qtail
