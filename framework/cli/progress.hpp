#pragma once

#include <atomic>
#include <cstdint>
#include <thread>

namespace qtail::cli {

/// Shows on stderr how far `done` has come towards `total`, once a run has taken a while.
class Progress {
 public:
  Progress(const std::atomic<std::uint64_t>& done, std::uint64_t total);
  /// For work with no measure: gives a hint once, if it takes long.
  explicit Progress(const char* hint);

 private:
  std::jthread watcher_;
};

}  // namespace qtail::cli
