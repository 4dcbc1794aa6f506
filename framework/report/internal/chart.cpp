#include "qtail/report/internal/chart.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace qtail {

Palette::Palette() {
  for (const char* name : {"mlae", "gmc", "fis", "ice", "iqae", "subset", "cross-entropy", "ima"}) {
    indices_.emplace(name, indices_.size());
  }
}

void Palette::keep_only(const std::vector<std::string>& labels) {
  std::erase_if(indices_, [&](const auto& entry) {
    return std::find(labels.begin(), labels.end(), entry.first) == labels.end();
  });
}

Look Palette::operator()(const std::string& label) {
  if (!indices_.contains(label)) {
    std::size_t free = 0;
    while (std::any_of(indices_.begin(), indices_.end(),
                       [&](const auto& entry) { return entry.second == free; }))
      ++free;
    indices_[label] = free;
  }
  return nth(indices_[label]);
}

Look Palette::nth(std::size_t index) {
  using namespace colours;
  constexpr std::array kColours{kVermilion, kBlue, kGreen, kOrange, kPurple, kSky, kBlack, kGrey};
  // The two lengths share no factor, so looks repeat only after 72 labels.
  constexpr std::array kMarkers{7, 5, 9, 11, 13, 15, 6, 4, 8};
  return {kColours[index % kColours.size()], kMarkers[index % kMarkers.size()]};
}

bool Chart::prune() {
  const auto fits = [](double value, const Axis& axis) {
    return std::isfinite(value) && (!axis.logarithmic || value > 1e-290);
  };
  for (Series& one : series) {
    std::erase_if(one.points, [&](const Series::Point& point) {
      return !fits(point.x, x) || !fits(point.y, y);
    });
  }
  std::erase_if(series, [](const Series& one) { return one.points.empty(); });
  return std::any_of(series.begin(), series.end(),
                     [](const Series& one) { return one.style != Series::Style::dashed; });
}

}  // namespace qtail
