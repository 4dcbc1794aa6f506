#pragma once

#include <string>
#include <vector>

#include "qtail/host/plugin_registry.hpp"

namespace qtail {

struct CheckResult {
  std::string name;
  bool passed = false;
  /// What was measured, or what went wrong.
  std::string detail;
};

/// Tests a plugin on small models with known answers.
std::vector<CheckResult> check_plugin(const PluginChoice& choice);

}  // namespace qtail
