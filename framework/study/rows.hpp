#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "qtail/circuit/resources.hpp"

/// The rows of the result tables; docs/results.md explains the columns. `columns(row, visit)` calls
/// `visit(name, member)` for each, which is all that reading and writing need to know.
namespace qtail {

/// Empty where it does not apply or cannot be known.
using Figure = std::optional<double>;
using Count = std::optional<std::uint64_t>;
/// Figures that plugins name; each becomes a further column.
using Diagnostics = std::map<std::string, double>;

inline constexpr const char* kOk = "ok";
inline constexpr const char* kSkipped = "skipped";
inline constexpr const char* kFailed = "failed";

#define QTAIL_COLUMN(member) visit(#member, row.member)

struct ProblemRow {
  std::string problem, study, model, series, unit;
  std::uint64_t nodes = 0, edges = 0, components = 0, cycle_rank = 0, treewidth = 0;
  bool treewidth_exact = false;
  Figure log_partition;
  std::string threshold_rule;
  Figure threshold, truth, truth_lower, truth_upper, truth_error;
  std::string truth_method;
  Figure cvar, independent_tail;
  std::string state_prep, oracle;
  bool optimized = false;
  Figure kl, marginal_error, prepared_tail, marked_probability, amplitude, oracle_error,
      state_prep_bias;
  std::string simulator;
  Count state_prep_gates, state_prep_cx, oracle_gates, oracle_depth, qubits, lowered_cx,
      lowered_depth;
  std::string status = kOk, reason, warnings, notes;
  Diagnostics diagnostics;

  static void columns(auto& row, auto&& visit) {
    // clang-format off
    QTAIL_COLUMN(problem); QTAIL_COLUMN(study); QTAIL_COLUMN(model); QTAIL_COLUMN(series);
    QTAIL_COLUMN(unit); QTAIL_COLUMN(nodes); QTAIL_COLUMN(edges); QTAIL_COLUMN(components);
    QTAIL_COLUMN(cycle_rank); QTAIL_COLUMN(treewidth); QTAIL_COLUMN(treewidth_exact);
    QTAIL_COLUMN(log_partition); QTAIL_COLUMN(threshold_rule); QTAIL_COLUMN(threshold);
    QTAIL_COLUMN(truth); QTAIL_COLUMN(truth_lower); QTAIL_COLUMN(truth_upper);
    QTAIL_COLUMN(truth_error); QTAIL_COLUMN(truth_method); QTAIL_COLUMN(cvar);
    QTAIL_COLUMN(independent_tail); QTAIL_COLUMN(state_prep); QTAIL_COLUMN(oracle);
    QTAIL_COLUMN(optimized); QTAIL_COLUMN(kl); QTAIL_COLUMN(marginal_error);
    QTAIL_COLUMN(prepared_tail); QTAIL_COLUMN(marked_probability); QTAIL_COLUMN(amplitude);
    QTAIL_COLUMN(oracle_error); QTAIL_COLUMN(state_prep_bias); QTAIL_COLUMN(simulator);
    QTAIL_COLUMN(state_prep_gates); QTAIL_COLUMN(state_prep_cx); QTAIL_COLUMN(oracle_gates);
    QTAIL_COLUMN(oracle_depth); QTAIL_COLUMN(qubits); QTAIL_COLUMN(lowered_cx);
    QTAIL_COLUMN(lowered_depth); QTAIL_COLUMN(status); QTAIL_COLUMN(reason);
    QTAIL_COLUMN(warnings); QTAIL_COLUMN(notes);
    // clang-format on
  }
};

/// One problem at one Grover depth.
struct CircuitRow : Resources {
  std::string problem;
  std::uint64_t depth = 0;
  Figure probability, theory, observed;
  std::string simulator;

  static void columns(auto& row, auto&& visit) {
    // clang-format off
    QTAIL_COLUMN(problem); QTAIL_COLUMN(depth); QTAIL_COLUMN(probability); QTAIL_COLUMN(theory);
    QTAIL_COLUMN(observed); QTAIL_COLUMN(simulator); QTAIL_COLUMN(qubits); QTAIL_COLUMN(cx);
    QTAIL_COLUMN(ccx); QTAIL_COLUMN(mcx); QTAIL_COLUMN(lowered_cx); QTAIL_COLUMN(lowered_depth);
    QTAIL_COLUMN(toffoli); QTAIL_COLUMN(t_count); QTAIL_COLUMN(rotations);
    // clang-format on
  }
};

/// One bin of a problem's cost, under the model and under the prepared state.
struct DistributionRow {
  std::string problem;
  double lowest = 0, highest = 0, p = 0;
  Figure q;

  static void columns(auto& row, auto&& visit) {
    // clang-format off
    QTAIL_COLUMN(problem); QTAIL_COLUMN(lowest); QTAIL_COLUMN(highest); QTAIL_COLUMN(p);
    QTAIL_COLUMN(q);
    // clang-format on
  }
};

/// One coupling of a small model, stored with the model's first problem.
struct EdgeRow {
  std::string problem;
  std::uint64_t first = 0, second = 0;
  double strength = 0;

  static void columns(auto& row, auto&& visit) {
    // clang-format off
    QTAIL_COLUMN(problem); QTAIL_COLUMN(first); QTAIL_COLUMN(second); QTAIL_COLUMN(strength);
    // clang-format on
  }
};

struct CaseRow {
  std::string id, study, model;
  Figure threshold;
  std::string state_prep, oracle, estimator;
  std::uint64_t budget = 0, repetitions = 0;
  Figure shots, queries, cx, overhead, truth, mean, std, bias, rmse, coverage, oracle_error,
      state_prep_bias, statistical_error, limit, rmse_error, error_95, gates, cx_error;
  std::string budget_unit, plugin;
  bool quantum = false;
  std::string truth_method, problem, event, status = kOk, reason, warnings, notes;
  Diagnostics diagnostics;

  static void columns(auto& row, auto&& visit) {
    visit("case", row.id);
    // clang-format off
    QTAIL_COLUMN(study); QTAIL_COLUMN(model); QTAIL_COLUMN(threshold); QTAIL_COLUMN(state_prep);
    QTAIL_COLUMN(oracle); QTAIL_COLUMN(estimator); QTAIL_COLUMN(budget); QTAIL_COLUMN(repetitions);
    QTAIL_COLUMN(shots); QTAIL_COLUMN(queries); QTAIL_COLUMN(cx); QTAIL_COLUMN(overhead);
    QTAIL_COLUMN(truth); QTAIL_COLUMN(mean); QTAIL_COLUMN(std); QTAIL_COLUMN(bias);
    QTAIL_COLUMN(rmse); QTAIL_COLUMN(coverage); QTAIL_COLUMN(oracle_error);
    QTAIL_COLUMN(state_prep_bias); QTAIL_COLUMN(statistical_error); QTAIL_COLUMN(limit);
    QTAIL_COLUMN(rmse_error); QTAIL_COLUMN(error_95); QTAIL_COLUMN(gates); QTAIL_COLUMN(cx_error);
    QTAIL_COLUMN(budget_unit); QTAIL_COLUMN(plugin); QTAIL_COLUMN(quantum);
    QTAIL_COLUMN(truth_method); QTAIL_COLUMN(problem); QTAIL_COLUMN(event); QTAIL_COLUMN(status);
    QTAIL_COLUMN(reason); QTAIL_COLUMN(warnings); QTAIL_COLUMN(notes);
    // clang-format on
  }
};

struct TrialRow {
  std::string id;
  std::uint64_t repetition = 0;
  double estimate = 0;
  Figure lower, upper;
  std::uint64_t shots = 0, queries = 0;

  static void columns(auto& row, auto&& visit) {
    visit("case", row.id);
    // clang-format off
    QTAIL_COLUMN(repetition); QTAIL_COLUMN(estimate); QTAIL_COLUMN(lower); QTAIL_COLUMN(upper);
    QTAIL_COLUMN(shots); QTAIL_COLUMN(queries);
    // clang-format on
  }
};

/// Everything that depends on a clock.
struct TimingRow {
  std::string id;
  double seconds = 0;
  Figure exact_seconds, quantum_seconds, classical_seconds, break_even_gate_time;
  std::string classical_estimator;

  static void columns(auto& row, auto&& visit) {
    visit("case", row.id);
    // clang-format off
    QTAIL_COLUMN(seconds); QTAIL_COLUMN(exact_seconds); QTAIL_COLUMN(quantum_seconds);
    QTAIL_COLUMN(classical_seconds); QTAIL_COLUMN(classical_estimator);
    QTAIL_COLUMN(break_even_gate_time);
    // clang-format on
  }
};

/// The log-log slope of one estimator's error against one resource.
struct SlopeRow {
  std::string curve, study, estimator, resource;
  std::uint64_t points = 0;
  double slope = 0, slope_error = 0;
  Figure error_95_slope;

  static void columns(auto& row, auto&& visit) {
    // clang-format off
    QTAIL_COLUMN(curve); QTAIL_COLUMN(study); QTAIL_COLUMN(estimator); QTAIL_COLUMN(resource);
    QTAIL_COLUMN(points); QTAIL_COLUMN(slope); QTAIL_COLUMN(slope_error);
    QTAIL_COLUMN(error_95_slope);
    // clang-format on
  }
};

/// What one method needs of one resource to reach the target, and who wins in that resource.
struct VerdictRow {
  std::string comparison, study, problem, curve;
  Figure cx_error;
  double truth = 0, target = 0;
  std::string resource, estimator;
  bool quantum = false;
  Figure needed, needed_error, bias_floor;
  std::string basis, winner, winning_side;
  Figure advantage, largest_winning_cx_error;

  static void columns(auto& row, auto&& visit) {
    // clang-format off
    QTAIL_COLUMN(comparison); QTAIL_COLUMN(study); QTAIL_COLUMN(problem); QTAIL_COLUMN(curve);
    QTAIL_COLUMN(cx_error); QTAIL_COLUMN(truth); QTAIL_COLUMN(target); QTAIL_COLUMN(resource);
    QTAIL_COLUMN(estimator); QTAIL_COLUMN(quantum); QTAIL_COLUMN(needed);
    QTAIL_COLUMN(needed_error); QTAIL_COLUMN(bias_floor); QTAIL_COLUMN(basis);
    QTAIL_COLUMN(winner); QTAIL_COLUMN(winning_side); QTAIL_COLUMN(advantage);
    QTAIL_COLUMN(largest_winning_cx_error);
    // clang-format on
  }
};

struct ExpectationRow {
  std::string study, expectation;
  bool met = false;
  Figure worst;
  std::string where;

  static void columns(auto& row, auto&& visit) {
    // clang-format off
    QTAIL_COLUMN(study); QTAIL_COLUMN(expectation); QTAIL_COLUMN(met); QTAIL_COLUMN(worst);
    QTAIL_COLUMN(where);
    // clang-format on
  }
};

#undef QTAIL_COLUMN

}  // namespace qtail
