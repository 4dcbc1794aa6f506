#pragma once

#include <filesystem>

#include "qtail/sdk/plugin.hpp"

namespace qtail {

/// Loads a shared library for good, and returns its checked definition.
/// Throws InputError, naming the file, if it is no plugin that this host can use.
const PluginDefinition* load_plugin_file(const std::filesystem::path& file);

/// A hash of a loaded plugin and of the libraries that it links, other than the system's and
/// qtail's.
std::string hash_plugin_file(const std::filesystem::path& file);

}  // namespace qtail
