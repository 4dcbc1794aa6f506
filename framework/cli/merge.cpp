#include "qtail/cli/commands.hpp"
#include "qtail/cli/finish_results.hpp"

namespace qtail::cli {
namespace {

int merge(const Arguments& arguments) {
  const std::string out = arguments.required("out");
  const StoredResults whole =
      merge_shards({arguments.operands().begin(), arguments.operands().end()});
  ResultsFolder folder(out, whole.manifest, arguments.has("overwrite"));
  return finish_results(arguments, folder, whole);
}

}  // namespace

Command merge_command() {
  return {"merge",
          "DIR... --out DIR [flags]",
          "Join the shards of one run.",
          1,
          kAnyNumber,
          output_options({}),
          merge};
}

}  // namespace qtail::cli
