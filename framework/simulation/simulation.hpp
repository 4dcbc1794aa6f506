#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "qtail/circuit/grover_program.hpp"

namespace qtail {

enum class Simulator { automatic, statevector, structured, rotation };

/// "auto", "statevector", "structured" or "rotation".
std::string simulator_name(Simulator simulator);
/// Throws InputError for an unknown name.
Simulator simulator_named(const std::string& name);

/// sin^2((2 depth + 1) theta), where amplitude = sin^2 theta.
double amplified(double amplitude, std::uint64_t depth);

struct SimulationOptions {
  Simulator simulator = Simulator::automatic;
  /// `automatic` runs the gates up to this depth, where it can, and rotates beyond it.
  std::uint64_t gate_depth = 3;
  /// The amplitude by exact inference, for a register too large to simulate. May throw LimitError.
  std::function<double()> exact_amplitude;
};

/// The flag's probability at any Grover depth. Each depth is simulated once. Safe on threads.
class Simulation {
 public:
  /// Throws LimitError if the amplitude cannot be had, and CircuitError for a faulty oracle.
  Simulation(const GroverProgram& program, const SimulationOptions& options);
  ~Simulation();
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  [[nodiscard]] double amplitude() const { return amplitude_; }
  /// Whether amplitude() comes from running gates, and not from exact inference.
  [[nodiscard]] bool ran_gates() const { return ran_gates_; }
  /// The simulator that answers for `depth`.
  [[nodiscard]] Simulator simulator_at(std::uint64_t depth) const {
    return depth < gate_depths_ ? simulator_ : Simulator::rotation;
  }
  /// Throws LimitError if gates would have to run for too long.
  [[nodiscard]] double probability(std::uint64_t depth) const;

 private:
  struct Progress;

  Simulator simulator_ = Simulator::rotation;
  /// Depths below this run gates.
  std::uint64_t gate_depths_ = 0;
  double amplitude_ = 0;
  bool ran_gates_ = true;
  std::unique_ptr<Progress> progress_;
};

}  // namespace qtail
