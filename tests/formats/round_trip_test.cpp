#include <rapidcheck.h>

#include "qtail/formats/model_file.hpp"
#include "qtail/formats/result_tables.hpp"
#include "qtail/formats/text_file.hpp"
#include "qtail/formats/uai.hpp"
#include "support/checks.hpp"
#include "support/models.hpp"

// CTest seeds RapidCheck through RC_PARAMS.
namespace qtail::test {
namespace {

/// Text made of what has a meaning in YAML, CSV, HTML or a shell.
std::string awkward_text() {
  const std::vector<std::string> pieces{"a", " ", "\"",   "'",   "\\", "\n", "\t", "=",
                                        "-", "@", ",",    ";",   ": ", "#",  "[",  "}",
                                        "*", "&", "null", "007", "ö",  "€",  "`",  "\x01"};
  std::string text = *rc::gen::elementOf(pieces);
  for (int more = *rc::gen::inRange(0, 6); more > 0; --more) text += *rc::gen::elementOf(pieces);
  return text;
}

TEST_CASE("a model written as YAML reads back the same") {
  CHECK(rc::check([](std::uint64_t seed) {
    const RiskModel random = random_model(seed, 1 + seed % 9, true);
    ModelDescription model{awkward_text(),
                           awkward_text(),
                           random.node_names,
                           random.ising,
                           {},
                           random.cost.with_costs([](double cost) { return cost / 3; })};
    for (std::string& name : model.node_names) name.insert(0, awkward_text());
    model.targets.resize(model.ising.size());
    const ModelSource read = parse_model(decode_text(model_yaml(model), "m"), "m.yaml");
    RC_ASSERT(read.fingerprint() == ModelSource(model).fingerprint());
    RC_ASSERT(read.name() == model.name);
  }));
}

TEST_CASE("a model written as UAI reads back the same, however large its fields") {
  CHECK(rc::check([](std::uint64_t seed) {
    const IsingModel random = random_model(seed, 1 + seed % 9).ising;
    std::vector<double> fields = random.fields();
    for (double& field : fields) field *= seed % 2 == 0 ? 1 : 700;
    const IsingModel model(fields, random.couplings(), static_cast<double>(seed % 2001) - 1000);
    const IsingModel read = read_uai(uai_text(model), "m.uai");
    RC_ASSERT(std::abs(read.log_constant() - model.log_constant()) < 1e-11);
    for (std::size_t node = 0; node < model.size(); ++node)
      RC_ASSERT(std::abs(read.fields()[node] - fields[node]) < 1e-11);
    for (std::size_t edge = 0; edge < model.couplings().size(); ++edge) {
      RC_ASSERT(std::abs(read.couplings().at(edge).strength - model.couplings()[edge].strength) <
                1e-14);
    }
  }));
}

TEST_CASE("result tables read back exactly, whatever the names") {
  CHECK(rc::check([](std::uint64_t budget, double value, int exponent) {
    Results results;
    results.cases.push_back({.id = awkward_text(),
                             .estimator = awkward_text(),
                             .budget = budget,
                             .mean = std::ldexp(value, exponent % 900),
                             .diagnostics = {{"mean", 1}, {"own", value}, {"plugin_mean", 2}}});
    const CaseRow& row = results.cases[0];
    const CaseRow read = unpack_results(pack_results(results)).cases.at(0);
    RC_ASSERT((read.id == row.id && read.estimator == row.estimator && read.budget == budget));
    RC_ASSERT((read.mean == row.mean && !read.rmse && read.diagnostics == row.diagnostics));
  }));
}

}  // namespace
}  // namespace qtail::test
