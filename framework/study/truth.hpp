#pragma once

#include <string>
#include <vector>

#include "qtail/inference/exact_marginals.hpp"
#include "qtail/model/tail_event.hpp"
#include "qtail/study/scenario.hpp"

namespace qtail {

/// P(C > T), with how far it can be trusted.
struct Truth {
  std::optional<double> value;
  /// Rigorous bounds; equal to the value when it is exact.
  std::optional<double> lower;
  std::optional<double> upper;
  /// A reference run's standard error, or half the width of the bounds.
  std::optional<double> error;
  /// As TailProbability::method, or "stated", "reference-run" or "unknown".
  std::string method = "unknown";
  std::optional<double> cvar;
  std::vector<std::string> warnings;
  /// How long the exact computation took.
  std::optional<double> exact_seconds;
};

/// The exact tail where that is affordable. Otherwise, with a fallback: the stated truth, the
/// middle of tight bounds, or a reference run, in that order. Without one: bounds at most.
Truth find_truth(const IsingModel& model, const TailEvent& event,
                 const std::optional<TruthFallback>& fallback, ExactMethod method);

/// The number that `rule` stands for. With a fallback, a quantile that cannot be had exactly comes
/// from a reference run, with a warning; without one, that is a LimitError.
double resolve_threshold(const RiskModel& model, const ThresholdRule& rule,
                         const std::optional<TruthFallback>& fallback, ExactMethod method,
                         std::vector<std::string>& warnings);

}  // namespace qtail
