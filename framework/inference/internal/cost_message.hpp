#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "qtail/model/cost_function.hpp"

/// What elimination passes along when it carries the cost: for each pattern of a scope and each
/// state of the rules that are partly seen, the distribution of the cost so far.
namespace qtail::cost_messages {

/// A rule whose state travels with the messages until all its members have been eliminated.
struct TrackedRule {
  std::size_t members = 0;
  /// For one group, the state counts failures up to `at_least`; for several, it has a bit for each.
  std::size_t groups = 1;
  std::size_t at_least = 1;
  Level if_fired = 0;
  Level if_quiet = 0;
};

struct Context {
  std::vector<TrackedRule> rules;
  /// Costs above this level are pooled. All levels here are non-negative.
  Level cap = 0;
};

struct OpenRule {
  std::uint32_t rule = 0;
  std::uint32_t seen = 0;
};

/// The size of a message, which is all that predicting the effort takes.
struct Shape {
  std::span<const Node> scope;
  /// Ascending by rule.
  std::vector<OpenRule> open;
  /// The highest level, up to the cap, that can hold mass.
  Level reach = 0;
  /// At most this many levels of one row hold mass.
  double support = 1;

  [[nodiscard]] double rule_states(const Context& context) const;
  [[nodiscard]] double bytes(const Context& context) const;
};

/// The shape of the sum of two independent costs. The scope of `b` lies within that of `a`.
Shape combined_shape(const Context& context, const Shape& a, const Shape& b);
/// The shape once the first node of the scope is summed out.
Shape summed_shape(Shape shape);
double combine_seconds(const Context& context, const Shape& a, const Shape& b);

struct Message {
  Shape shape;
  /// For each pattern of the scope: the logarithm of its total weight.
  std::vector<double> log_scales;
  /// For each pattern and rule state: the mass at levels 0 .. reach, the mass above the cap, and
  /// that mass times its mean level. The masses of one pattern sum to 1.
  std::vector<double> rows;

  /// All rows zero.
  Message(const Context& context, Shape shape);

  [[nodiscard]] std::size_t row_size() const { return static_cast<std::size_t>(shape.reach) + 3; }
  [[nodiscard]] std::size_t rows_per_pattern() const {
    return rows.size() / row_size() / log_scales.size();
  }

  /// Gives a pattern one certain level, with one state for each open rule.
  void set_certain(const Context& context, std::size_t pattern,
                   std::span<const std::size_t> rule_states, Level level);
};

Message combine(const Context& context, const Message& a, const Message& b);

/// Sums out the first node of the scope.
Message sum_out(const Context& context, const Message& message);

}  // namespace qtail::cost_messages
