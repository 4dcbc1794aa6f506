#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "qtail/host/plugin_registry.hpp"

namespace qtail::cli {

struct Option {
  std::string name;
  /// What its value stands for, in the help. Empty for a switch.
  std::string value;
  std::string help;
};

class Arguments;

struct Command {
  std::string name;
  /// What follows the name in the usage line.
  std::string usage;
  std::string summary;
  std::size_t least_operands = 0;
  std::size_t most_operands = 0;
  std::vector<Option> options;
  /// Returns the exit status.
  int (*run)(const Arguments&) = nullptr;

  [[nodiscard]] std::string help() const;
};

/// A command's arguments. Anything wrong with them is an InputError.
class Arguments {
 public:
  Arguments(const Command& command, const std::vector<std::string>& words);

  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  [[nodiscard]] bool has(const std::string& option) const { return values_.contains(option); }
  [[nodiscard]] std::optional<std::string> text(const std::string& option) const;
  [[nodiscard]] std::string required(const std::string& option) const;
  [[nodiscard]] std::string one_of(const std::string& option,
                                   const std::vector<std::string>& choices) const;
  [[nodiscard]] std::optional<std::uint64_t> count(const std::string& option, std::uint64_t least,
                                                   std::uint64_t most) const;
  [[nodiscard]] std::optional<double> number(const std::string& option, double least,
                                             double most) const;

  /// Loads the plugins, with those of each --plugin-path, and warns of files that are none.
  [[nodiscard]] PluginRegistry plugins() const;

 private:
  std::vector<std::string> operands_;
  std::map<std::string, std::vector<std::string>> values_;
};

/// A whole number in a range, for the value of `option`.
std::uint64_t count_in(const std::string& option, const std::string& text, std::uint64_t least,
                       std::uint64_t most);

/// The file at `name`, or else the scenario or model of that name that ships with qtail.
std::filesystem::path find_input(const std::string& name);

/// Prints "qtail: <message>" to stderr.
void tell(const std::string& message);

}  // namespace qtail::cli
