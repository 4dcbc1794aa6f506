#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "qtail/study/scenario.hpp"

namespace qtail {

/// Reads a scenario with its models, and checks all that can be checked before any work.
/// Throws InputError with the file, line and cause.
std::vector<Study> read_scenario(const std::filesystem::path& file, const PluginRegistry& registry);

/// The same from decoded text. `file` is the name for messages, and the place of its models.
std::vector<Study> parse_scenario(std::string_view text, const std::filesystem::path& file,
                                  const PluginRegistry& registry);

/// A number, "structural" or "quantile:0.975". Throws InputError.
ThresholdRule parse_threshold(std::string_view text);

/// A plugin as a scenario gives it: a name, or a map such as "{plugin: mlae, schedule: linear}".
/// `source` is the name for messages. Without a kind, any plugin is accepted.
PluginChoice parse_plugin(const std::string& text, const std::string& source,
                          const PluginRegistry& registry, std::optional<PluginKind> kind);

}  // namespace qtail
