#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace qtail {

using Node = std::uint32_t;

/// The 64-bit words that hold `bits` bits.
constexpr std::size_t words_for(std::size_t bits) { return (bits + 63) / 64; }

/// Many states of one model, bit-sliced: bit s of row i says whether node i has failed in state s.
/// Bits past size() have no meaning.
class StateBatch {
 public:
  StateBatch() = default;
  /// `size` states in which no node has failed.
  StateBatch(std::size_t nodes, std::size_t size);

  /// A batch size that keeps vector code busy and the batch in cache.
  static std::size_t preferred_size(std::size_t nodes);

  /// The states numbered first .. first + size - 1, where bit i of the number is node i.
  /// `first` is a multiple of 64.
  static StateBatch counting(std::size_t nodes, std::uint64_t first, std::size_t size);

  [[nodiscard]] std::size_t nodes() const { return nodes_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t words() const { return words_for(size_); }
  /// Words from one row to the next: words(), padded to whole vectors.
  [[nodiscard]] std::size_t stride() const { return stride_; }

  [[nodiscard]] std::span<std::uint64_t> row(std::size_t node) {
    return {bits_.data() + node * stride_, words()};
  }
  [[nodiscard]] std::span<const std::uint64_t> row(std::size_t node) const {
    return {bits_.data() + node * stride_, words()};
  }

  [[nodiscard]] bool get(std::size_t state, std::size_t node) const {
    return ((bits_[node * stride_ + state / 64] >> (state % 64)) & 1) != 0;
  }
  void set(std::size_t state, std::size_t node, bool failed) {
    std::uint64_t& word = bits_[node * stride_ + state / 64];
    const std::uint64_t bit = std::uint64_t{1} << (state % 64);
    word = failed ? word | bit : word & ~bit;
  }

  /// Makes this `size` states in which no node has failed, reusing the memory.
  void reset(std::size_t nodes, std::size_t size);

 private:
  std::size_t nodes_ = 0;
  std::size_t size_ = 0;
  std::size_t stride_ = 0;
  std::vector<std::uint64_t> bits_;
};

}  // namespace qtail
