#pragma once

#include <string>

#include "qtail/host/circuit_plugins.hpp"
#include "qtail/model/risk_model.hpp"
#include "qtail/simulation/simulation.hpp"

/// The shipped plugins at work. A plugin is named as in a scenario: a name, or a map.
namespace qtail::test {

const PluginRegistry& shipped_plugins();

Preparation preparation_for(const IsingModel& model, const std::string& plugin);
Marking marking_for(const TailEvent& event, const std::string& plugin, bool optimized = false);
GroverProgram program_for(const RiskModel& model, double threshold, const std::string& state_prep,
                          const std::string& oracle, bool optimized = false);

}  // namespace qtail::test
