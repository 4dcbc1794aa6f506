#pragma once

#include <filesystem>
#include <string>

/// Where this copy of qtail lives, found from the library's own path, and what it was built from.
namespace qtail::installation {

std::filesystem::path prefix();
std::filesystem::path plugin_folder();
/// Holds scenarios/ and templates/.
std::filesystem::path data_folder();

std::string version();
std::string compiler();
/// A hash of the framework library, which changes with any change to its code.
const std::string& library_hash();

}  // namespace qtail::installation
