#include <filesystem>

#include "qtail/formats/text_file.hpp"
#include "readers.hpp"
#include "support/checks.hpp"

namespace qtail::test {
namespace {

TEST_CASE("the fuzzers' seeds are accepted, and their past findings are refused or read") {
  std::size_t files = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(QTAIL_SOURCE_DIR "/tests/fuzz/corpus")) {
    if (!entry.is_regular_file()) continue;
    INFO(entry.path().string());
    const bool accepted =
        feed_reader(entry.path().parent_path().filename().string(), read_bytes(entry.path()));
    CHECK(accepted == !entry.path().filename().string().starts_with("refused"));
    ++files;
  }
  CHECK(files >= 6);
}

}  // namespace
}  // namespace qtail::test
