#include <numbers>

#include "qtail/simulation/reversible_circuit.hpp"
#include "qtail/simulation/state_vector.hpp"
#include "support/checks.hpp"
#include "support/circuits.hpp"
#include "support/models.hpp"
#include "support/pipelines.hpp"

namespace qtail::test {
namespace {

using Complex = std::complex<double>;

/// exp(-i angle sigma / 2) for the gates with an axis, from the textbook.
std::array<Complex, 4> textbook_matrix(const Gate& gate) {
  const Complex i(0, 1);
  const std::array<std::array<Complex, 4>, 3> paulis{{{0, 1, 1, 0}, {0, -i, i, 0}, {1, 0, 0, -1}}};
  const auto kind = static_cast<std::size_t>(gate.kind);
  if (kind < 3) return paulis[kind];
  if (gate.kind == GateKind::phase) return {1, 0, 0, std::exp(i * gate.angle)};
  std::array<Complex, 4> matrix{};
  for (std::size_t entry = 0; entry < 4; ++entry) {
    matrix[entry] = gate.kind == GateKind::h
                        ? (paulis[0][entry] + paulis[2][entry]) / std::numbers::sqrt2
                        : (entry % 3 == 0 ? std::cos(gate.angle / 2) : 0) -
                              i * std::sin(gate.angle / 2) * paulis[kind - 4][entry];
  }
  return matrix;
}

void apply_plainly(const Gate& gate, std::vector<Complex>& state) {
  const auto m = textbook_matrix(gate);
  const std::size_t bit = std::size_t{1} << gate.target;
  std::size_t controls = 0;
  for (const Qubit control : gate.controls) controls |= std::size_t{1} << control;
  for (std::size_t index = 0; index < state.size(); ++index) {
    if ((index & (controls | bit)) != controls) continue;
    const Complex zero = state[index];
    state[index] = m[0] * zero + m[1] * state[index | bit];
    state[index | bit] = m[2] * zero + m[3] * state[index | bit];
  }
}

TEST_CASE("the dense state equals gate-by-gate arithmetic, also when fused and cut into stages") {
  RandomStream random(1, "dense");
  for (const std::size_t qubits : {1, 2, 3, 5, 8, 17}) {
    Circuit circuit(qubits);
    std::vector<Complex> expected(std::size_t{1} << qubits);
    expected[0] = 1;
    const Circuit gates = random_circuit(random, qubits, 220, 3);
    for (const Gate& gate : gates.gates()) {
      if (gate.is_relative_x()) continue;
      circuit.add(gate);
      apply_plainly(gate, expected);
    }
    const auto found = final_state(circuit);
    double distance = 0;
    for (std::size_t index = 0; index < found.size(); ++index)
      distance += std::norm(found[index] - expected[index]);
    CHECK(distance < 1e-24);
  }
}

TEST_CASE("the three simulators agree on random models") {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const GroverProgram program =
        program_for(random_model(seed, 1 + seed % 6), 5, "bp-chow-liu",
                    seed % 2 == 0 ? "structural" : "diagonal", seed % 3 == 0);
    const Simulation dense(program, {Simulator::statevector});
    for (const Simulator other : {Simulator::structured, Simulator::rotation}) {
      const Simulation simulation(program, {other});
      for (const std::uint64_t depth : {3, 0, 1, 2})
        REQUIRE(simulation.probability(depth) == within(dense.probability(depth), 1e-11));
    }
  }
}

TEST_CASE("SCM-20's gates follow sin^2((2k + 1) theta) with both of the paper's oracles") {
  for (const auto& [oracle, threshold, amplitude] :
       {std::tuple("diagonal", 330000, 0.0240214028602),
        {"structural", 779999, 0.00507844146708}}) {
    const Simulation simulation(program_for(scm20(), threshold, "bp-chow-liu", oracle),
                                {Simulator::structured});
    CHECK(simulation.amplitude() == near(amplitude, 1e-9));
    for (int depth = 0; depth < 4; ++depth) {
      const double expected =
          std::pow(std::sin((2 * depth + 1) * std::asin(std::sqrt(simulation.amplitude()))), 2);
      CHECK(simulation.probability(depth) == within(expected, 1e-10));
    }
  }
}

TEST_CASE("dirty scratch and changed data are errors") {
  Circuit preparation;
  preparation.h(0);
  Circuit dirty;
  dirty.cx(0, 2);
  dirty.cx(2, 1);
  CHECK_THROWS_WITH_AS(Simulation(grover_program(1, preparation, dirty), {}),
                       "the oracle leaves scratch qubit 2 dirty", CircuitError);
  Circuit changing;
  changing.x(0);
  CHECK_THROWS_WITH_AS(Simulation(grover_program(1, preparation, changing), {}),
                       "the oracle changes data qubit 0", CircuitError);
}

TEST_CASE("a state that cannot fit is refused before it is allocated") {
  CHECK_THROWS_AS(StateVector(45), LimitError);
  CHECK_HAS(refusal([] {
              Simulation(program_for(scm20(), 330000, "junction-tree", "arithmetic"),
                         {Simulator::statevector});
            }),
            "memory");
}

}  // namespace
}  // namespace qtail::test
