#include "qtail/model/quadratic_form.hpp"

#include "qtail/model/internal/term_kernels.hpp"

namespace qtail {

QuadraticForm::QuadraticForm(const IsingModel& model) : constant_(model.log_constant()) {
  for (Node node = 0; node < model.size(); ++node) add_linear(node, model.fields()[node]);
  for (const auto& [first, second, strength] : model.couplings()) {
    add_product(first, second, strength);
  }
}

std::vector<double> QuadraticForm::evaluate(const StateBatch& states) const {
  std::vector<double> values(64 * states.words(), constant_);
  kernels::add_terms(terms_, states, values.data());
  values.resize(states.size());
  return values;
}

}  // namespace qtail
