#pragma once

#include <optional>

#include "qtail/circuit/circuit.hpp"
#include "qtail/model/tail_event.hpp"
#include "qtail/sdk/plugin.hpp"
#include "qtail/sdk/remarks.hpp"

namespace qtail {

/// What an oracle is given.
class OracleSetup {
 public:
  virtual ~OracleSetup() = default;

  [[nodiscard]] virtual const TailEvent& event() const = 0;
  /// Whether the user asked for the fewest gates. The host optimises the circuit in any case.
  [[nodiscard]] virtual bool optimize() const = 0;

  /// The qubit after the data.
  [[nodiscard]] Qubit flag() const { return static_cast<Qubit>(event().cost().size()); }
};

struct Marking {
  /// Flips the flag for the marked states. Qubit i is node i, and is left as it was. Qubits after
  /// the flag are scratch, and start and end at |0>.
  Circuit circuit;
  /// The states that it marks: the event, or an approximation of it. Without this there is no
  /// amplitude for a model too large to simulate.
  std::optional<TailEvent> marks;
  Remarks remarks;
};

/// Builds the circuit F_T. The host constructs it as MyOracle(const Parameters&).
class Oracle {
 public:
  static constexpr PluginKind kKind = PluginKind::oracle;
  virtual ~Oracle() = default;

  /// May throw InputError or LimitError to decline an event, with the reason.
  [[nodiscard]] virtual Marking build(const OracleSetup& setup) const = 0;
};

}  // namespace qtail
