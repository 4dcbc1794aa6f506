#pragma once

#include <filesystem>
#include <vector>

#include "qtail/formats/internal/yaml_value.hpp"
#include "qtail/study/scenario.hpp"

namespace qtail {

/// The models that one value stands for: a path, a family with its sweeps, a file with new costs,
/// or a model in full. Paths are relative to `folder`.
std::vector<ModelSource> models_of(const Yaml& value, const std::filesystem::path& folder);

/// The same for the decoded text of a model file, in YAML or UAI.
std::vector<ModelSource> models_in(std::string_view text, const std::filesystem::path& file);

}  // namespace qtail
