// Highway compiles this once for each target, so its guard toggles.
#if defined(QTAIL_LANE_MASKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef QTAIL_LANE_MASKS_INL
#undef QTAIL_LANE_MASKS_INL
#else
#define QTAIL_LANE_MASKS_INL
#endif

#include <hwy/highway.h>

#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace qtail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The mask of a vector whose first lane is bit `first` of `marks`.
template <class Tag>
HWY_INLINE hn::Mask<Tag> lanes_marked(Tag tag, const std::uint64_t* marks, std::size_t first) {
  if constexpr (hn::MaxLanes(Tag()) >= 8) {  // whole bytes load straight into a mask register
    return hn::LoadMaskBits(tag, reinterpret_cast<const std::uint8_t*>(marks) + first / 8);
  } else {
    const std::uint64_t bits = marks[first / 64] >> (first % 64);
    return hn::LoadMaskBits(tag, reinterpret_cast<const std::uint8_t*>(&bits));
  }
}

}  // namespace qtail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
