#include <numeric>

#include "qtail/sdk/oracle.hpp"

namespace {

using namespace qtail;

class Diagonal : public Oracle {
 public:
  static PluginInfo describe() {
    return {.name = "diagonal",
            .summary = "The paper's exact reference: a phase table, which takes 2^n gates."};
  }

  [[nodiscard]] Marking build(const OracleSetup& setup) const override {
    Gate table{GateKind::diagonal, setup.flag(), std::vector<Qubit>(setup.flag())};
    std::iota(table.controls.begin(), table.controls.end(), 0);
    table.predicate = std::make_shared<StatePredicate>(
        [event = setup.event()](const StateBatch& states) { return event.mark(states); });

    Circuit circuit;
    circuit.h(setup.flag());
    circuit.add(table);
    circuit.h(setup.flag());
    return {circuit, setup.event()};
  }
};

}  // namespace

QTAIL_PLUGIN(Diagonal)
