#include "shifted_proposal.hpp"

namespace {

using namespace qtail;
using plugins::ShiftedProposals;

class Fis : public Estimator {
 public:
  static PluginInfo describe() {
    return {.name = "fis",
            .summary = "Self-normalised importance sampling with one fixed shift of all fields.",
            .parameters = {
                ShiftedProposals::expected_failures_parameter(),
                Parameter::real("shift", 0, "The shift itself, in place of expected_failures.")
                    .within(-ShiftedProposals::kFarthest, ShiftedProposals::kFarthest)
                    .by_default("auto")}};
  }

  Fis(const Parameters& parameters, const EstimatorSetup& setup)
      : proposals_(setup.distribution()),
        shift_(parameters.is("shift", "auto") ? proposals_.starting_shift(parameters)
                                              : parameters.real("shift")) {}

  [[nodiscard]] Estimate estimate(Trial& trial) const override {
    return proposals_.estimate(trial, shift_);
  }

 private:
  ShiftedProposals proposals_;
  double shift_;
};

}  // namespace

QTAIL_PLUGIN(Fis)
