#pragma once

#include <string_view>

namespace qtail::test {

/// Gives `bytes` to one reader: "model", "scenario", "table", "uai", "results" or "manifest".
/// Returns whether it accepted them. Anything but acceptance or an InputError is a finding.
bool feed_reader(std::string_view reader, std::string_view bytes);

}  // namespace qtail::test
