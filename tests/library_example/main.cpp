// qtail as a library: the exact tail of a model, and then a study of it, with no file in sight.

#include <iostream>
#include <qtail/inference/exact_tail.hpp>
#include <qtail/study/plan.hpp>

int main() try {
  const qtail::FamilyMember ring{"ring", {{"nodes", 50}}};
  const qtail::ModelDescription model = qtail::generate(ring);
  const qtail::TailEvent event(model.cost, 5);
  std::cout << "exact " << qtail::tail_probability(qtail::FactorModel(model.ising), event).lower
            << '\n';

  const qtail::PluginRegistry plugins;
  qtail::Study study;
  study.name = "example";
  study.models.emplace_back(ring);
  study.thresholds = {{qtail::ThresholdRule::Kind::number, 5}};
  study.estimators = {{plugins.choose("cross-entropy", qtail::PluginKind::estimator)}};
  study.budgets = {10'000};
  const qtail::Results results = qtail::run_studies({study});
  for (const qtail::CaseRow& row : results.cases)
    std::cout << row.estimator << ' ' << row.mean.value_or(0) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
