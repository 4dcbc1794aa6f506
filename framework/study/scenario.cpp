#include "qtail/study/scenario.hpp"

#include <algorithm>
#include <utility>

#include "qtail/model/hash.hpp"
#include "qtail/model/text.hpp"

namespace qtail {
namespace {

std::string fingerprint_of(const ModelDescription& model) {
  std::vector<double> numbers{model.ising.log_constant(), model.counts_spins ? 1.0 : 0.0};
  const auto add = [&](auto... values) { (numbers.push_back(static_cast<double>(values)), ...); };
  add(model.ising.size(), model.ising.couplings().size(), model.cost.pair_costs().size());
  std::string names = hash_text(model.unit);
  for (std::size_t node = 0; node < model.ising.size(); ++node) {
    add(model.ising.fields()[node], model.targets[node].value_or(-1),
        model.cost.node_costs()[node]);
    names += model.node_names[node] + '\0';
  }
  for (const auto& [first, second, strength] : model.ising.couplings())
    add(first, second, strength);
  for (const auto& [first, second, cost] : model.cost.pair_costs()) add(first, second, cost);
  for (const Rule& rule : model.cost.rules()) {
    add(rule.cost, rule.at_least, rule.groups.size());
    for (const auto& group : rule.groups) {
      add(group.size());
      numbers.insert(numbers.end(), group.begin(), group.end());
    }
  }
  return hash_text(hash_text(names) + hash_text({reinterpret_cast<const char*>(numbers.data()),
                                                 numbers.size() * sizeof(double)}));
}

template <class Item>
double choices(const std::vector<Item>& items) {
  return static_cast<double>(std::max<std::size_t>(items.size(), 1));
}

}  // namespace

ModelSource::ModelSource(ModelDescription description)
    : name_(description.name),
      series_(description.name),
      fingerprint_(fingerprint_of(description)),
      description_(std::make_shared<const ModelDescription>(std::move(description))) {}

ModelSource::ModelSource(FamilyMember member, std::string series)
    : name_(member.name()),
      series_(series.empty() ? member.family : std::move(series)),
      fingerprint_(hash_text(name_)),
      member_(std::move(member)) {}

ModelDescription ModelSource::describe() const {
  return member_ ? generate(*member_) : *description_;
}

std::string ThresholdRule::label() const {
  if (kind == Kind::structural) return "structural";
  return (kind == Kind::quantile ? "quantile:" : "") + exact_text(value);
}

double Study::problem_count() const {
  return choices(models) * choices(thresholds) * choices(state_preps) * choices(oracles);
}

double Study::case_count() const {
  double cases = 0;
  for (const EstimatorChoice& estimator : estimators) {
    double variants = estimator.counts_oracle_event ? choices(oracles) : 1;
    if (estimator.quantum())
      variants = choices(state_preps) * choices(oracles) * choices(cx_errors);
    cases += variants * static_cast<double>(budgets_of(estimator).size());
  }
  return choices(models) * choices(thresholds) * cases;
}

}  // namespace qtail
