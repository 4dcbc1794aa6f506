#pragma once

#include "qtail/formats/internal/yaml_value.hpp"
#include "qtail/host/plugin_registry.hpp"

namespace qtail {

/// A plugin's name, or a map of `plugin`, `label` and its parameters. `other_keys` are left to the
/// caller. Without a kind, any plugin is accepted.
PluginChoice plugin_of(const Yaml& value, const PluginRegistry& registry,
                       std::optional<PluginKind> kind,
                       const std::vector<std::string>& other_keys = {});

}  // namespace qtail
