#include "qtail/model/internal/term_kernels.hpp"

#include <algorithm>
#include <array>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "qtail/model/internal/term_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "qtail/model/internal/lane_masks-inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace qtail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kTermsInCache = 128;
constexpr std::size_t kWordsInBlock = 8;
/// For each term: the states of one block in which it is present.
using Presence = std::array<std::array<std::uint64_t, kWordsInBlock>, kTermsInCache>;

template <class Number>
HWY_INLINE void add_block(std::span<const Term<Number>> terms, const Presence& presence,
                          std::size_t states, Number* totals) {
  constexpr hn::CappedTag<Number, 16> d;
  constexpr std::size_t kLanes = hn::MaxLanes(d);
  constexpr std::size_t kVectors = std::min<std::size_t>(8, 64 / kLanes);
  for (std::size_t first = 0; first < states; first += kVectors * kLanes) {
    std::array<hn::Vec<decltype(d)>, kVectors> sums;
    HWY_UNROLL(8)
    for (std::size_t v = 0; v < kVectors; ++v) sums[v] = hn::LoadU(d, totals + first + v * kLanes);
    for (std::size_t t = 0; t < terms.size(); ++t) {
      const auto weights = hn::Set(d, terms[t].weight);
      HWY_UNROLL(8)
      for (std::size_t v = 0; v < kVectors; ++v) {
        const auto present = lanes_marked(d, presence[t].data(), first + v * kLanes);
        sums[v] = hn::IfThenElse(present, hn::Add(sums[v], weights), sums[v]);
      }
    }
    HWY_UNROLL(8)
    for (std::size_t v = 0; v < kVectors; ++v) hn::StoreU(sums[v], d, totals + first + v * kLanes);
  }
}

template <class Number>
void add_terms(const std::vector<Term<Number>>& all, const StateBatch& states, Number* totals) {
  constexpr hn::CappedTag<std::uint64_t, kWordsInBlock> words;
  HWY_ALIGN Presence presence;
  for (std::size_t begin = 0; begin < all.size(); begin += kTermsInCache) {
    const auto terms = std::span(all).subspan(begin, std::min(kTermsInCache, all.size() - begin));
    for (std::size_t word = 0; word < states.words(); word += kWordsInBlock) {
      for (std::size_t t = 0; t < terms.size(); ++t) {
        const std::uint64_t* first = states.row(terms[t].first).data() + word;
        const std::uint64_t* second = states.row(terms[t].second).data() + word;
        for (std::size_t i = 0; i < kWordsInBlock; i += hn::Lanes(words)) {
          hn::Store(hn::And(hn::LoadU(words, first + i), hn::LoadU(words, second + i)), words,
                    &presence[t][i]);
        }
      }
      add_block(terms, presence, std::min(64 * kWordsInBlock, states.size() - 64 * word),
                totals + 64 * word);
    }
  }
}

template <class Number>
void mark_above(const Number* values, Number limit, std::span<std::uint64_t> marks) {
  constexpr hn::CappedTag<Number, 16> d;
  const auto limits = hn::Set(d, limit);
  for (std::uint64_t& marked : marks) {
    std::uint64_t word = 0;
    for (std::size_t lane = 0; lane < 64; lane += hn::Lanes(d)) {
      std::uint64_t bits = 0;
      hn::StoreMaskBits(d, hn::Gt(hn::LoadU(d, values + lane), limits),
                        reinterpret_cast<std::uint8_t*>(&bits));
      word |= bits << lane;
    }
    marked = word;
    values += 64;
  }
}

// Highway dispatches plain functions only.
void add_reals(const std::vector<Term<double>>& terms, const StateBatch& states, double* totals) {
  add_terms(terms, states, totals);
}
void add_wide(const std::vector<Term<std::int64_t>>& terms, const StateBatch& states,
              std::int64_t* totals) {
  add_terms(terms, states, totals);
}
void add_narrow(const std::vector<Term<std::int32_t>>& terms, const StateBatch& states,
                std::int32_t* totals) {
  add_terms(terms, states, totals);
}
void mark_wide(const std::int64_t* values, std::int64_t limit, std::span<std::uint64_t> marks) {
  mark_above(values, limit, marks);
}
void mark_narrow(const std::int32_t* values, std::int32_t limit, std::span<std::uint64_t> marks) {
  mark_above(values, limit, marks);
}

}  // namespace qtail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qtail::kernels {

HWY_EXPORT(add_reals);
HWY_EXPORT(add_wide);
HWY_EXPORT(add_narrow);
HWY_EXPORT(mark_wide);
HWY_EXPORT(mark_narrow);

void add_terms(const std::vector<Term<double>>& terms, const StateBatch& states, double* totals) {
  HWY_DYNAMIC_DISPATCH(add_reals)(terms, states, totals);
}
void add_terms(const std::vector<Term<std::int64_t>>& terms, const StateBatch& states,
               std::int64_t* totals) {
  HWY_DYNAMIC_DISPATCH(add_wide)(terms, states, totals);
}
void add_terms(const std::vector<Term<std::int32_t>>& terms, const StateBatch& states,
               std::int32_t* totals) {
  HWY_DYNAMIC_DISPATCH(add_narrow)(terms, states, totals);
}
void mark_above(const std::int64_t* values, std::int64_t limit, std::span<std::uint64_t> marks) {
  HWY_DYNAMIC_DISPATCH(mark_wide)(values, limit, marks);
}
void mark_above(const std::int32_t* values, std::int32_t limit, std::span<std::uint64_t> marks) {
  HWY_DYNAMIC_DISPATCH(mark_narrow)(values, limit, marks);
}

}  // namespace qtail::kernels
#endif
