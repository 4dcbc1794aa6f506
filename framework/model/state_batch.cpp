#include "qtail/model/state_batch.hpp"

#include <algorithm>
#include <array>

namespace qtail {

StateBatch::StateBatch(std::size_t nodes, std::size_t size) { reset(nodes, size); }

void StateBatch::reset(std::size_t nodes, std::size_t size) {
  nodes_ = nodes;
  size_ = size;
  stride_ = (words() + 7) / 8 * 8;
  bits_.assign(nodes * stride_, 0);
}

std::size_t StateBatch::preferred_size(std::size_t nodes) {
  return 512 * std::clamp<std::size_t>(4096 / std::max<std::size_t>(nodes, 1), 1, 4);
}

StateBatch StateBatch::counting(std::size_t nodes, std::uint64_t first, std::size_t size) {
  constexpr std::array<std::uint64_t, 6> kWithinWord{0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc,
                                                     0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00,
                                                     0xffff0000ffff0000, 0xffffffff00000000};
  StateBatch states(nodes, size);
  for (std::size_t node = 0; node < std::min<std::size_t>(nodes, 64); ++node) {
    const auto row = states.row(node);
    for (std::size_t word = 0; word < row.size(); ++word) {
      row[word] = node < 6 ? kWithinWord[node] : 0 - (((first + 64 * word) >> node) & 1);
    }
  }
  return states;
}

}  // namespace qtail
