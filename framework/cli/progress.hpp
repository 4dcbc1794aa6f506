#pragma once

#include <atomic>
#include <cstdint>
#include <thread>

namespace qtail::cli {

/// Shows on stderr how far `done` has come towards `total`, once a run has taken a while.
class Progress {
 public:
  Progress(const std::atomic<std::uint64_t>& done, std::uint64_t total);

 private:
  std::jthread watcher_;
};

}  // namespace qtail::cli
