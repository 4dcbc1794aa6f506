#include "qtail/report/report.hpp"

#include <iostream>

#include "qtail/cli/commands.hpp"

namespace qtail::cli {
namespace {

int report(const Arguments& arguments) {
  const std::filesystem::path folder = arguments.operands()[0];
  for (const std::string& problem : write_report(read_results(folder), folder)) tell(problem);
  std::cout << "Report: " << (folder / "report.html").string() << '\n';
  return kSuccess;
}

}  // namespace

Command report_command() {
  return {"report", "DIR", "Draw the report again from stored results.", 1, 1, {}, report};
}

}  // namespace qtail::cli
