#include "support/pipelines.hpp"

#include "qtail/formats/scenario_file.hpp"
#include "qtail/host/model_facts.hpp"

namespace qtail::test {

const PluginRegistry& shipped_plugins() {
  static const PluginRegistry registry;
  return registry;
}

Preparation preparation_for(const IsingModel& model, const std::string& plugin) {
  return prepare_state(parse_plugin(plugin, "test", shipped_plugins(), PluginKind::state_prep),
                       ModelFacts(model), false, "in a test");
}

Marking marking_for(const TailEvent& event, const std::string& plugin, bool optimized) {
  return build_oracle(parse_plugin(plugin, "test", shipped_plugins(), PluginKind::oracle), event,
                      optimized, "in a test");
}

GroverProgram program_for(const RiskModel& model, double threshold, const std::string& state_prep,
                          const std::string& oracle, bool optimized) {
  const GroverProgram program =
      grover_program(model.ising.size(), preparation_for(model.ising, state_prep).circuit,
                     marking_for({model.cost, threshold}, oracle, optimized).circuit);
  return optimized ? optimize(program) : program;
}

}  // namespace qtail::test
