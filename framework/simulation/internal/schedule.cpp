#include "qtail/simulation/internal/schedule.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace qtail::schedule {
namespace {

constexpr std::uint64_t bit_of(std::size_t qubit) { return std::uint64_t{1} << qubit; }

std::uint64_t mask_of(const std::vector<Qubit>& qubits) {
  std::uint64_t mask = 0;
  for (const Qubit qubit : qubits) mask |= bit_of(qubit);
  return mask;
}

/// Operations on one target that may be multiplied together.
struct Run {
  std::uint64_t controls = 0;
  std::vector<Operation> operations;
};

void multiply_out(const Run& run, std::vector<Operation>& out) {
  if (run.operations.size() == 1) return out.push_back(run.operations[0]);
  std::vector<Operation> products;
  std::uint64_t value = 0;
  do {
    Operation product{run.operations[0].target, run.controls, value};
    for (const Operation& operation : run.operations) {
      if ((value & operation.mask) == operation.value) {
        product.matrix = multiply(operation.matrix, product.matrix);
      }
    }
    products.push_back(product);
    value = (value - run.controls) & run.controls;
  } while (value != 0);

  if (std::all_of(products.begin(), products.end(),
                  [&](const Operation& other) { return other.matrix == products[0].matrix; })) {
    products.resize(1);
    products[0].mask = 0;
  }
  std::copy_if(products.begin(), products.end(), std::back_inserter(out),
               [](const Operation& product) { return product.matrix != kIdentity; });
}

}  // namespace

std::vector<Operation> fuse(std::span<const Gate> gates, std::size_t qubits) {
  std::vector<Run> runs(1);  // run 0 stays empty, and stands for "none yet"
  std::vector<std::size_t> last_targeting(qubits);
  std::vector<std::size_t> last_controlled_by(qubits);
  for (const Gate& gate : gates) {
    for (const Branch& branch : branches(gate)) {
      const Operation operation{gate.target, mask_of(branch.on) | mask_of(branch.off),
                                mask_of(branch.on), branch.matrix};
      std::size_t run = last_targeting[gate.target];
      bool joins = run > last_controlled_by[gate.target] &&
                   std::popcount(runs[run].controls | operation.mask) <= 2;
      for_each_bit(operation.mask, 0,
                   [&](std::size_t q) { joins = joins && last_targeting[q] < run; });
      if (!joins) {
        run = runs.size();
        runs.emplace_back();
      }
      runs[run].controls |= operation.mask;
      runs[run].operations.push_back(operation);
      last_targeting[gate.target] = run;
      for_each_bit(operation.mask, 0, [&](std::size_t q) {
        last_controlled_by[q] = std::max(last_controlled_by[q], run);
      });
    }
  }
  std::vector<Operation> operations;
  for (std::size_t run = 1; run < runs.size(); ++run) multiply_out(runs[run], operations);
  return operations;
}

std::vector<Stage> stages(std::vector<Operation> operations, std::size_t qubits,
                          std::size_t local_qubits) {
  // The lowest qubits are always local, so that memory is read in long runs.
  constexpr std::size_t kAlwaysLocal = 6;
  const auto capacity = static_cast<int>(std::min(qubits, local_qubits));
  std::vector<Stage> result;
  while (!operations.empty()) {
    Stage stage{bit_of(std::min(qubits, kAlwaysLocal)) - 1, {}};
    std::vector<Operation> later;
    std::uint64_t later_targets = 0;
    std::uint64_t later_controls = 0;
    for (const Operation& operation : operations) {
      const std::uint64_t target = bit_of(operation.target);
      const bool commutes =
          (target & (later_targets | later_controls)) == 0 && (operation.mask & later_targets) == 0;
      if (commutes && std::popcount(stage.local | target) <= capacity) {
        stage.local |= target;
        stage.operations.push_back(operation);
      } else {
        later.push_back(operation);
        later_targets |= target;
        later_controls |= operation.mask;
      }
    }
    while (std::popcount(stage.local) < capacity) stage.local |= stage.local + 1;
    result.push_back(std::move(stage));
    operations = std::move(later);
  }
  return result;
}

}  // namespace qtail::schedule
