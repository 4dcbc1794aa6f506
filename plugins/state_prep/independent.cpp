#include "qtail/circuit/network_circuit.hpp"
#include "qtail/sdk/state_prep.hpp"

namespace {

using namespace qtail;

class Independent : public StatePrep {
 public:
  static PluginInfo describe() {
    return {.name = "independent",
            .summary = "The product of the marginals: one RY a node, no CX."};
  }

  [[nodiscard]] Preparation prepare(const StatePrepSetup& setup) const override {
    const NodeMarginals& marginals = setup.distribution().marginals();
    const BayesianNetwork network = independent_network(marginals.log_odds);
    return {network_circuit(network), network, {.warnings = marginals.warnings}};
  }
};

}  // namespace

QTAIL_PLUGIN(Independent)
