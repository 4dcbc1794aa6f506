#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "qtail/model/errors.hpp"
#include "qtail/sdk/budget.hpp"
#include "qtail/sdk/parameters.hpp"

namespace qtail {

/// The host reads this plain number from a plugin before it touches any C++ object there.
inline constexpr std::uint32_t kInterfaceVersion = 1;

enum class PluginKind { state_prep, oracle, estimator };

/// What an estimator converges to as its budget grows.
enum class Estimand {
  /// The device's amplitude if it uses the device, and otherwise P(C > T).
  natural,
  /// P(C > T), even if it uses the device.
  tail,
  /// The tail of independent nodes with the model's marginals.
  independent_tail,
  /// Something that the host cannot compute.
  other,
};

/// What a plugin's `static PluginInfo describe()` returns.
struct PluginInfo {
  /// Letters, digits, '-' and '_'.
  std::string name;
  /// One line.
  std::string summary;
  std::vector<Parameter> parameters;

  /// The rest concerns estimators. One that uses the device needs a state preparation and an
  /// oracle.
  bool uses_device = false;
  Estimand estimand = Estimand::natural;
  /// Called while a scenario is read, before any work. Throws InputError if the parameters
  /// contradict each other or the budget is too small.
  std::function<void(const Parameters&, const Budget&)> validate;
};

/// For `validate`: throws InputError if the budget is below `least`.
void require_budget(const Budget& budget, std::uint64_t least);

class StatePrep;
class Oracle;
class Estimator;
class EstimatorSetup;

/// What QTAIL_PLUGIN hands to the host. Only the factory of the plugin's own kind is set.
struct PluginDefinition {
  PluginKind kind = PluginKind::estimator;
  PluginInfo info;
  StatePrep* (*make_state_prep)(const Parameters&) = nullptr;
  Oracle* (*make_oracle)(const Parameters&) = nullptr;
  Estimator* (*make_estimator)(const Parameters&, const EstimatorSetup&) = nullptr;
};

/// Constructs a plugin class. One that has no parameters may leave them out of its constructor.
template <class Base, class Class, class... Setup>
Base* make_plugin(const Parameters& parameters, const Setup&... setup) {
  if constexpr (std::is_constructible_v<Class, const Parameters&, const Setup&...>) {
    return new Class(parameters, setup...);
  } else {
    return new Class(setup...);
  }
}

template <class Class>
PluginDefinition define_plugin() {
  PluginDefinition definition;
  definition.kind = Class::kKind;
  definition.info = Class::describe();
  if constexpr (Class::kKind == PluginKind::state_prep) {
    definition.make_state_prep = make_plugin<StatePrep, Class>;
  } else if constexpr (Class::kKind == PluginKind::oracle) {
    definition.make_oracle = make_plugin<Oracle, Class>;
  } else {
    definition.make_estimator = make_plugin<Estimator, Class, EstimatorSetup>;
  }
  return definition;
}

}  // namespace qtail

#define QTAIL_EXPORT extern "C" __attribute__((visibility("default")))

/// Exports `Class` as the plugin of this shared library. Use it once, outside any namespace.
#define QTAIL_PLUGIN(Class)                                                            \
  QTAIL_EXPORT const std::uint32_t qtail_interface_version = qtail::kInterfaceVersion; \
  QTAIL_EXPORT const qtail::PluginDefinition* qtail_plugin() {                         \
    static const qtail::PluginDefinition definition = qtail::define_plugin<Class>();   \
    return &definition;                                                                \
  }
