#pragma once

#include <map>
#include <string>
#include <vector>

#include "qtail/model/risk_model.hpp"

namespace qtail {

/// One member of a graph family. Parameters that are left out take their defaults.
struct FamilyMember {
  std::string family;
  std::map<std::string, double> parameters;

  /// The family with the given parameters, such as "grid(columns=4,rows=3)".
  [[nodiscard]] std::string name() const;
};

std::vector<std::string> family_names();

/// The parameters that a family takes. Throws InputError for an unknown family.
std::vector<std::string> family_parameters(const std::string& family);

/// Throws InputError if `value` is of no use for that parameter, whatever the others are.
void check_family_parameter(const std::string& name, double value);

/// Throws what generate() would throw, at no cost.
void check_family_member(const FamilyMember& member);

/// Builds the model. The same member always gives the same model.
ModelDescription generate(const FamilyMember& member);

}  // namespace qtail
