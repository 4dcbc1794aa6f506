#pragma once

#include <filesystem>

#include "qtail/sdk/plugin.hpp"

namespace qtail {

/// Loads a shared library for good, and returns its checked definition.
/// Throws InputError, naming the file, if it is no plugin that this host can use.
const PluginDefinition* load_plugin_file(const std::filesystem::path& file);

}  // namespace qtail
