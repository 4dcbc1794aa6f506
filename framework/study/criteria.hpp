#pragma once

#include <optional>
#include <string>
#include <vector>

namespace qtail {

/// A claim about the results that `run` enforces.
struct Expectation {
  /// One of expectation_figures().
  std::string figure;
  std::optional<double> at_least;
  std::optional<double> at_most;
  /// Labels that narrow the claim; empty for all.
  std::string estimator;
  std::string state_prep;
  std::string oracle;
  /// If set, the bounds are on the ratio to this estimator's figure, at an equal resource.
  std::string of;
  /// "shots" or "queries"; for a slope, also "cx".
  std::string resource = "queries";

  /// The claim in words.
  [[nodiscard]] std::string text() const;
};

/// How a study's results are judged. It is stored with them, so that merged shards are judged
/// alike.
struct Criteria {
  /// The relative RMSE that the verdict asks each method to reach.
  double relative_error = 0.1;
  /// Seconds for each CX, for the wall-clock break-even.
  std::optional<double> gate_time;
  std::vector<Expectation> expectations;
};

}  // namespace qtail
