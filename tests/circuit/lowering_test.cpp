#include "qtail/circuit/lowering.hpp"

#include <numeric>

#include "qtail/circuit/resources.hpp"
#include "support/checks.hpp"
#include "support/circuits.hpp"
#include "support/models.hpp"
#include "support/pipelines.hpp"

namespace qtail::test {
namespace {

std::size_t cx_count(const Circuit& lowered) {
  std::size_t count = 0;
  for (const Gate& gate : lowered.gates()) {
    REQUIRE((gate.controls.empty() || (gate.controls.size() == 1 && gate.kind == GateKind::x)));
    count += gate.controls.size();
  }
  return count;
}

/// A superposition of the first `qubits` qubits in which no amplitude is special.
Circuit scrambled(RandomStream& random, std::size_t qubits) {
  Circuit circuit;
  for (Qubit qubit = 0; qubit < qubits; ++qubit) circuit.ry(1.5 + random.uniform(), qubit);
  circuit.append(random_circuit(random, qubits, 6, 1));
  return circuit;
}

TEST_CASE("lowering keeps the state, for every gate and any number of controls") {
  RandomStream random(1, "lowering");
  for (std::size_t trial = 0; trial < 60; ++trial) {
    const std::size_t qubits = 1 + trial % 9;
    Circuit circuit = scrambled(random, qubits);
    circuit.append(random_circuit(random, qubits, 12, 8));
    const Circuit lowered = lower(circuit);
    cx_count(lowered);
    REQUIRE(lowered.qubits() == qubits);
    REQUIRE(overlap(final_state(circuit), final_state(lowered)) == near(1, 1e-11));
    circuit.append(circuit.inverse());
    REQUIRE(std::abs(final_state(circuit)[0]) == near(1, 1e-11));
  }
}

TEST_CASE("c controls cost 6c - 6 CX with one clean qubit") {
  RandomStream random(2, "ladder");
  for (Qubit controls = 2; controls < 11; ++controls) {
    Gate gate{GateKind::z, controls, std::vector<Qubit>(controls), 0, controls + 1};
    std::iota(gate.controls.begin(), gate.controls.end(), 0);
    Circuit alone;
    alone.add(gate);
    CHECK(cx_count(lower(alone)) == 6 * controls - 6);
    Circuit circuit = scrambled(random, controls + 1);
    circuit.add(gate);
    CHECK(overlap(final_state(circuit), final_state(lower(circuit))) == near(1, 1e-12));
  }
}

TEST_CASE("resources at any depth are those of the circuit written out") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    const GroverProgram program =
        program_for(random_model(seed, 6), 7, "bp-chow-liu",
                    std::array{"structural", "arithmetic", "diagonal"}[seed % 3], seed % 2 == 0);
    Circuit circuit = program.prepare;
    for (int depth = 0; depth < 7; ++depth) circuit.append(program.step());
    circuit.append(program.readout);
    const Circuit lowered = lower(circuit);
    const Resources resources = ResourceCounter(program).at(7);
    CHECK(resources.lowered_cx.value_or(0) == cx_count(lowered));
    CHECK(resources.lowered_depth.value_or(0) == lowered.depth());
  }
}

TEST_CASE("SCM-20's circuits have the paper's gate counts") {
  const GroverProgram program = program_for(scm20(), 779999, "bp-chow-liu", "structural");
  CHECK(program.prepare.gates().size() == 39 + 38);
  CHECK(cx_count(program.prepare) == 38);
  CHECK(program.readout.gates().size() == 67);
  CHECK(program.readout.depth() <= 36);
  const ResourceCounter counter(program);
  for (std::uint64_t depth = 0; depth < 4; ++depth) {
    const Resources resources = counter.at(depth);
    CHECK(resources.qubits == 28);
    CHECK(resources.cx == 52 * (2 * depth + 1));
    CHECK(resources.ccx == 17 * (2 * depth + 1));
    CHECK(resources.mcx == 12 * (2 * depth + 1));
    CHECK(static_cast<double>(resources.lowered_cx.value_or(0)) /
              std::array{283, 963, 1643, 2323}[depth] ==
          within(1, 0.15));
  }
  CHECK_FALSE(
      ResourceCounter(program_for(scm20(), 330000, "bp-chow-liu", "diagonal")).lowered_cx(0));
}

TEST_CASE("a Toffoli counts 7 T gates, and its relative-phase form 4") {
  Circuit oracle;
  oracle.ccx(0, 1, 2);
  Circuit preparation;
  preparation.h(0);
  preparation.ry(0.3, 1);
  const GroverProgram program = grover_program(2, preparation, oracle);
  const Resources plain = ResourceCounter(program).at(0);
  CHECK(plain.toffoli.value_or(0) == 1);
  CHECK(plain.t_count.value_or(0) == 7);
  CHECK(plain.rotations.value_or(0) == 1);
  CHECK(ResourceCounter(optimize(program)).at(0).t_count.value_or(0) == 4);
}

}  // namespace
}  // namespace qtail::test
