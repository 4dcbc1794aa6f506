#include <cstdint>
#include <cstdlib>

#include "readers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  // An absolute path or a step up would let an input name files outside the fuzzer's folder.
  const bool names_files =
      std::string_view(QTAIL_READER) == "model" || std::string_view(QTAIL_READER) == "scenario";
  if (names_files && bytes.find_first_of("/\\") != std::string_view::npos) return 0;
  qtail::test::feed_reader(QTAIL_READER, bytes);
  return 0;
}
