#pragma once

#include <optional>

#include "qtail/circuit/circuit.hpp"
#include "qtail/sdk/model_setup.hpp"
#include "qtail/sdk/plugin.hpp"
#include "qtail/sdk/remarks.hpp"

namespace qtail {

/// What a state preparation is given.
class StatePrepSetup {
 public:
  virtual ~StatePrepSetup() = default;

  [[nodiscard]] virtual const ModelSetup& distribution() const = 0;
  /// Whether the user asked for the fewest gates. The host optimises the circuit in any case.
  [[nodiscard]] virtual bool optimize() const = 0;

  [[nodiscard]] const IsingModel& model() const { return distribution().model(); }
};

struct Preparation {
  /// Acts on |0...0>. Qubit i is node i; further qubits are its own, and may stay entangled.
  Circuit circuit;
  /// The distribution Q that measuring the nodes gives. Without it there is no KL divergence, and
  /// no amplitude for a model too large to simulate.
  std::optional<BayesianNetwork> distribution;
  Remarks remarks;
};

/// Builds the circuit R. The host constructs it as MyStatePrep(const Parameters&).
class StatePrep {
 public:
  static constexpr PluginKind kKind = PluginKind::state_prep;
  virtual ~StatePrep() = default;

  /// May throw InputError or LimitError to decline a model, with the reason.
  [[nodiscard]] virtual Preparation prepare(const StatePrepSetup& setup) const = 0;
};

}  // namespace qtail
