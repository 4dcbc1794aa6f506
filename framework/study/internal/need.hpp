#pragma once

#include <string>

#include "qtail/study/verdict.hpp"

namespace qtail {

/// How much of a resource one method takes to reach a target error.
struct Need {
  std::string basis;
  /// What it needs; or if that is unknown, what it is known to need more than.
  double amount = 0;
  /// The standard error of log(amount).
  double error = 0;
  /// Half the width of the 95% interval of log(amount).
  double margin = 0;

  [[nodiscard]] bool known() const { return basis == kMeasured || basis == kExtrapolated; }
};

/// Reads the need for a relative RMSE of `target` off a curve.
Need need_of(const Curve& curve, const std::string& resource, double truth, double target);

}  // namespace qtail
