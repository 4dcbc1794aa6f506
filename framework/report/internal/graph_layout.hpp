#pragma once

#include <array>
#include <utility>
#include <vector>

namespace qtail {

/// A place in the plane for each node, by a force-directed method. It repeats exactly.
std::vector<std::array<double, 2>> lay_out(
    std::size_t nodes, const std::vector<std::pair<std::size_t, std::size_t>>& edges);

}  // namespace qtail
