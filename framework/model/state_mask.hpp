#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "qtail/model/state_batch.hpp"

namespace qtail {

/// One yes or no for each state of a batch. Bits past size() are zero.
class StateMask {
 public:
  StateMask() = default;
  explicit StateMask(std::size_t size) : size_(size), words_(words_for(size)) {}
  /// The first `size` bits of `words`.
  StateMask(std::size_t size, std::vector<std::uint64_t> words);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::span<const std::uint64_t> words() const { return words_; }
  /// How many states are marked.
  [[nodiscard]] std::size_t count() const;

  bool operator[](std::size_t state) const {
    return ((words_[state / 64] >> (state % 64)) & 1) != 0;
  }
  void mark(std::size_t state) { words_[state / 64] |= std::uint64_t{1} << (state % 64); }
  bool operator==(const StateMask&) const = default;

 private:
  std::size_t size_ = 0;
  std::vector<std::uint64_t> words_;
};

/// Calls `visit(position)` for each set bit of `word`, with positions counted from `first`.
template <class Visit>
void for_each_bit(std::uint64_t word, std::size_t first, Visit&& visit) {
  for (; word != 0; word &= word - 1) visit(first + std::countr_zero(word));
}

/// Calls `visit(position)` for each set bit of `words`.
template <class Visit>
void for_each_bit(std::span<const std::uint64_t> words, Visit&& visit) {
  for (std::size_t word = 0; word < words.size(); ++word)
    for_each_bit(words[word], 64 * word, visit);
}

}  // namespace qtail
