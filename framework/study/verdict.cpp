#include "qtail/study/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "qtail/model/log_space.hpp"
#include "qtail/sdk/intervals.hpp"

namespace qtail {
namespace {

struct Need {
  std::string basis;
  /// What it needs; or if that is unknown, what it is known to need more than.
  double amount = 0;
  /// The standard error of log(amount).
  double error = 0;

  [[nodiscard]] bool known() const { return basis == kMeasured || basis == kExtrapolated; }
};

/// A method that finds nothing has an RMSE of 100% at any budget, which predicts nothing.
bool resolves(const CaseRow& row, double truth) {
  const double limit = row.limit.value_or(truth);
  return std::abs(row.mean.value_or(0) - limit) < limit / 2 && row.std < 1.5 * limit;
}

/// The power of the queries with which a resource grows at one end of a curve.
double growth_of(const Curve& curve, const std::string& resource, bool at_last) {
  const std::span all = curve.points;
  const std::size_t count = std::min<std::size_t>(2, all.size());
  std::vector<LogPoint> points;
  for (const CaseRow* row : at_last ? all.last(count) : all.first(count)) {
    points.push_back({row->queries.value_or(1), resource_of(*row, resource).value_or(1)});
  }
  return std::clamp(log_slope(points).value_or(LogSlope{1}).slope, 0.0, 1.0);
}

/// From the first or the last of `rows`, which are one end of `curve`, to the allowed error. Only
/// the error about the estimator's own limit falls, so the bias floor is kept apart.
Need extrapolate(const Curve& curve, std::span<const CaseRow* const> rows, bool from_last,
                 const std::string& resource, double floor, double allowed) {
  std::vector<LogPoint> points;
  for (const CaseRow* row : rows) {
    const double rmse = row->rmse.value_or(1);
    const double offset = row->limit ? row->mean.value_or(0) - *row->limit : row->bias.value_or(0);
    const double falling = std::max(std::hypot(row->std.value_or(0), offset), 1e-3 * rmse);
    const double normal_error = 1 / std::sqrt(2 * static_cast<double>(row->repetitions));
    points.push_back({row->queries.value_or(1), falling,
                      std::max(normal_error, row->rmse_error.value_or(0) / rmse)});
  }
  const LogPoint& from = from_last ? points.back() : points.front();
  const double spent = resource_of(*(from_last ? rows.back() : rows.front()), resource).value_or(0);
  const double fall = std::log(std::sqrt(allowed * allowed - floor * floor) / from.y);
  if (fall < 0 && log_slope(points).value_or(LogSlope{-0.5}).slope > -0.2)
    return {kNotReached, spent};
  // A query's information grows with the depth, and so with the queries in a shot. The slope is
  // -0.5 where that stays fixed, and -1 where all growth goes into depth.
  const double slope = -1 + growth_of(curve, "shots", from_last) / 2;
  const double distance = fall / slope * growth_of(curve, resource, from_last);
  return {kExtrapolated, spent * std::exp(distance),
          std::hypot(from.error / slope, 0.1 * distance)};
}

Need need_of(const Curve& curve, const std::string& resource, double truth, double target) {
  const CaseRow& last = curve.last();
  const double floor = std::abs(last.limit.value_or(truth) - truth);
  const double allowed = target * truth;
  if (floor >= allowed) return {kBiasFloor, kInfinity};
  if (!resource_of(last, resource)) return {kNotCounted, 0};
  const std::vector<LogPoint> points = rmse_points(curve, resource);
  if (points.size() < curve.points.size())
    return {kMeasured, resource_of(curve.first(), resource).value_or(0)};

  std::size_t reached = points.size();  // from here on, every point meets the target
  while (reached > 0 && points[reached - 1].y <= allowed) --reached;
  const std::span rows = curve.points;
  if (reached == 0)
    return extrapolate(curve, rows.first(std::min<std::size_t>(3, rows.size())), false, resource,
                       floor, allowed);
  const LogPoint& before = points[reached - 1];
  if (reached < points.size()) {
    const LogPoint& after = points[reached];
    const double span = std::log(after.x / before.x);
    const double fall = std::log(before.y / after.y);
    const double part = std::log(before.y / allowed) / fall;
    const double sampling = std::hypot((1 - part) * before.error, part * after.error) * span / fall;
    // Where the error drops abruptly between two budgets, the line between them is a guess.
    const double shape =
        resolves(*curve.points[reached - 1], truth) ? 0 : std::min(part, 1 - part) * span / 2;
    return {kMeasured, before.x * std::exp(part * span), std::hypot(sampling, shape)};
  }

  std::size_t first = points.size();
  while (first > 0 && points.size() - first < 3 && resolves(*curve.points[first - 1], truth))
    --first;
  if (first == points.size()) return {kNotReached, before.x};
  return extrapolate(curve, rows.subspan(first), true, resource, floor, allowed);
}

bool clearly_less(const Need& a, const Need& b) {
  return a.known() && std::log(b.amount / a.amount) > kNormal95 * std::hypot(a.error, b.error);
}

/// The position of the least known need among those that `counts`.
template <class Filter>
std::optional<std::size_t> cheapest(const std::vector<Need>& needs, Filter&& counts) {
  std::optional<std::size_t> best;
  for (std::size_t i = 0; i < needs.size(); ++i) {
    if (counts(i) && needs[i].known() && (!best || needs[i].amount < needs[*best].amount)) best = i;
  }
  return best;
}

void name_winners(std::span<VerdictRow> rows, const std::vector<Need>& needs) {
  const auto beats_all = [&](std::size_t best, auto&& counts) {
    for (std::size_t i = 0; i < needs.size(); ++i) {
      if (i != best && counts(i) && !clearly_less(needs[best], needs[i])) return false;
    }
    return true;
  };
  const auto any = [](std::size_t) { return true; };
  const auto quantum = [&](std::size_t i) { return rows[i].quantum; };
  const auto classical = [&](std::size_t i) { return !rows[i].quantum; };
  const auto best = cheapest(needs, any);
  const auto best_quantum = cheapest(needs, quantum);
  const auto best_classical = cheapest(needs, classical);

  std::string side = kUndecided;
  Figure advantage;
  if (best_quantum && best_classical) {
    const Need& q = needs[*best_quantum];
    const Need& c = needs[*best_classical];
    advantage = c.amount / q.amount;
    if (!clearly_less(q, c) && !clearly_less(c, q)) side = kWithinNoise;
  }
  if (best_quantum && beats_all(*best_quantum, classical)) side = kQuantum;
  if (best_classical && beats_all(*best_classical, quantum)) side = kClassical;
  if (rows.front().quantum == rows.back().quantum) side.clear();  // quantum rows come first
  const std::string winner =
      best && rows.size() > 1 && beats_all(*best, any) ? rows[*best].estimator : "";
  for (VerdictRow& row : rows) {
    row.winner = winner;
    row.winning_side = side;
    row.advantage = advantage;
  }
}

void add_largest_winning_noise(std::vector<VerdictRow>& rows) {
  std::map<std::pair<std::string, std::string>, double> largest;
  for (const VerdictRow& row : rows) {
    if (row.winning_side != kQuantum) continue;
    double& rate = largest[{row.problem, row.resource}];
    rate = std::max(rate, row.cx_error.value_or(0));
  }
  for (VerdictRow& row : rows) {
    const auto found = largest.find({row.problem, row.resource});
    if (found != largest.end()) row.largest_winning_cx_error = found->second;
  }
}

Criteria criteria_of(const std::map<std::string, Criteria>& criteria, const std::string& study) {
  const auto found = criteria.find(study);
  return found == criteria.end() ? Criteria{} : found->second;
}

}  // namespace

std::vector<VerdictRow> reach_verdicts(const std::vector<Curve>& curves,
                                       const std::map<std::string, Criteria>& criteria) {
  std::vector<VerdictRow> rows;
  for (const Comparison& comparison : comparisons_of(curves)) {
    const CaseRow& any = comparison.curves[0]->first();
    const double truth = any.truth.value_or(0);
    if (!(truth > 0)) continue;
    const double target = criteria_of(criteria, any.study).relative_error;
    for (const std::string resource : {"shots", "queries", "gates"}) {
      std::vector<Need> needs;
      for (const Curve* curve : comparison.curves) {
        const CaseRow& last = curve->last();
        const Need& need = needs.emplace_back(need_of(*curve, resource, truth, target));
        VerdictRow& row = rows.emplace_back(
            VerdictRow{comparison.id, any.study, comparison.problem, curve->id, comparison.cx_error,
                       truth, target, resource, last.estimator, last.quantum});
        row.basis = need.basis;
        if (last.limit)
          row.bias_floor = std::abs(*last.limit - truth) <= 1e-11 * truth
                               ? 0
                               : std::abs(*last.limit / truth - 1);
        if (!need.known()) continue;
        row.needed = need.amount;
        row.needed_error = need.amount * need.error;
      }
      name_winners(std::span(rows).last(needs.size()), needs);
    }
  }
  add_largest_winning_noise(rows);
  return rows;
}

void add_break_even(Results& results, const std::vector<Curve>& curves,
                    const std::map<std::string, Criteria>& criteria) {
  std::map<std::string, TimingRow*> timings;
  for (TimingRow& timing : results.timings) timings[timing.id] = &timing;
  std::map<std::string, const Curve*> by_id;
  for (const Curve& curve : curves) by_id[curve.id] = &curve;

  // The fastest classical method of each comparison, timed at its budget nearest to its need.
  std::map<std::string, std::pair<double, std::string>> fastest;
  for (const VerdictRow& row : results.verdicts) {
    if (row.quantum || row.resource != "queries" || !row.needed) continue;
    const auto& points = by_id.at(row.curve)->points;
    const CaseRow& timed =
        **std::min_element(points.begin(), points.end(), [&](const CaseRow* a, const CaseRow* b) {
          return std::abs(std::log(a->queries.value_or(1) / *row.needed)) <
                 std::abs(std::log(b->queries.value_or(1) / *row.needed));
        });
    if (!timings.contains(timed.id)) continue;
    const double seconds = timings[timed.id]->seconds / static_cast<double>(timed.repetitions) *
                           *row.needed / std::max(1.0, timed.queries.value_or(1));
    auto& best = fastest.try_emplace(row.comparison, seconds, row.estimator).first->second;
    if (seconds < best.first) best = {seconds, row.estimator};
  }

  for (const VerdictRow& row : results.verdicts) {
    const Figure gate_time = criteria_of(criteria, row.study).gate_time;
    if (!row.quantum || row.resource != "gates" || !row.needed || !gate_time) continue;
    for (const CaseRow* point : by_id.at(row.curve)->points) {
      if (!timings.contains(point->id)) continue;
      TimingRow& timing = *timings[point->id];
      timing.quantum_seconds = *row.needed * *gate_time;
      if (!fastest.contains(row.comparison) || *row.needed == 0) continue;
      const auto& [seconds, estimator] = fastest[row.comparison];
      timing.classical_seconds = seconds;
      timing.classical_estimator = estimator;
      timing.break_even_gate_time = seconds / *row.needed;
    }
  }
}

}  // namespace qtail
