#include <algorithm>

#include "qtail/inference/elimination_tree.hpp"
#include "support/checks.hpp"
#include "support/models.hpp"

namespace qtail::test {
namespace {

TEST_CASE("families have the sizes and widths that their definitions give") {
  struct Expected {
    FamilyMember member;
    std::size_t nodes, edges, treewidth;
    bool exact;
  };
  const std::vector<Expected> all{
      {{"clique-chain", {{"block_size", 4}, {"blocks", 6}}}, 19, 36, 3, true},
      {{"k-tree", {{"nodes", 50}, {"k", 4}}}, 50, 190, 4, true},
      {{"tree", {{"nodes", 300}}}, 300, 299, 1, true},
      {{"tree", {{"nodes", 1}}}, 1, 0, 0, true},
      {{"ring", {{"nodes", 9}}}, 9, 9, 2, false},
      {{"grid", {{"rows", 12}, {"columns", 12}}}, 144, 264, 12, false},
      {{"complete", {{"nodes", 70}}}, 70, 2415, 69, true},
      {{"erdos-renyi", {{"nodes", 8}, {"edge_probability", 1}}}, 8, 28, 7, true}};
  for (const auto& [member, nodes, edges, treewidth, exact] : all) {
    const IsingModel model = generate(member).ising;
    const GraphSummary graph = summarise_graph(model);
    CHECK(model.size() == nodes);
    CHECK(model.couplings().size() == edges);
    CHECK(graph.treewidth == treewidth);
    CHECK(graph.treewidth_exact == exact);
    CHECK(graph.cycle_rank == edges - nodes + 1);
  }
}

TEST_CASE("SCM-20 has the paper's graph invariants") {
  const GraphSummary graph = summarise_graph(scm20().ising);
  CHECK(graph.components == 4);
  CHECK(graph.cycle_rank == 4);
  CHECK(graph.treewidth == 2);
  CHECK(graph.treewidth_exact);
}

TEST_CASE("random families have the degrees that they promise") {
  const IsingModel regular = generate({"random-regular", {{"nodes", 200}, {"degree", 5}}}).ising;
  for (std::size_t node = 0; node < 200; ++node) REQUIRE(regular.neighbours(node).size() == 5);
  CHECK(generate({"scale-free", {{"nodes", 200}, {"links", 3}}}).ising.couplings().size() ==
        6 + 196 * 3);

  const double pairs = 2000 * 1999 / 2.0;
  const IsingModel sparse =
      generate({"erdos-renyi", {{"nodes", 2000}, {"edge_probability", 0.004}}}).ising;
  CHECK(static_cast<double>(sparse.couplings().size()) / pairs == binomial_share(0.004, pairs));

  const ModelDescription chain =
      generate({"supply-chain", {{"width", 9}, {"suppliers", 2}, {"hubs", 3}}});
  CHECK(chain.ising.size() == 39);
  CHECK(chain.ising.couplings().size() == 3 * 9 * 2 + 3 * 4);
  CHECK(chain.cost.rules()[0].at_least == 3);
  CHECK(chain.cost.rules()[1].groups.size() == 2);
}

TEST_CASE("frustration flips an exact share of signs, and leaves the graph alone") {
  const auto couplings = [](double frustration, double instance) {
    return generate(
               {"k-tree", {{"nodes", 26}, {"frustration", frustration}, {"instance", instance}}})
        .ising.couplings();
  };
  auto flipped = couplings(0.4, 1);
  CHECK(std::count_if(flipped.begin(), flipped.end(),
                      [](const Coupling& c) { return c.strength < 0; }) == 20);
  for (Coupling& coupling : flipped) coupling.strength = std::abs(coupling.strength);
  CHECK((flipped == couplings(0, 1)));
  CHECK((flipped != couplings(0, 2)));
}

TEST_CASE("impossible members are refused") {
  CHECK_HAS(refusal([] { generate({"random-regular", {{"nodes", 7}, {"degree", 3}}}); }), "even");
  CHECK_HAS(refusal([] { generate({"ring", {{"node", 7}}}); }), "did you mean 'nodes'");
  CHECK_HAS(refusal([] { generate({"complete", {{"nodes", 1e6}}}); }), "limits");
}

}  // namespace
}  // namespace qtail::test
