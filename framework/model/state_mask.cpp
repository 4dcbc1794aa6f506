#include "qtail/model/state_mask.hpp"

#include <utility>

namespace qtail {

StateMask::StateMask(std::size_t size, std::vector<std::uint64_t> words)
    : size_(size), words_(std::move(words)) {
  words_.resize(words_for(size));
  if (size % 64 != 0) words_.back() &= (std::uint64_t{1} << (size % 64)) - 1;
}

std::size_t StateMask::count() const {
  std::size_t total = 0;
  for (const std::uint64_t word : words_) total += std::popcount(word);
  return total;
}

}  // namespace qtail
