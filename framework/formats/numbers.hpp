#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

/// Numbers as people type them, read alike in every locale. NaN and infinity are never numbers.
namespace qtail {

/// Plain decimal or scientific notation only.
std::optional<double> parse_plain_number(std::string_view text);

/// Also `10_000`, `4.6%`, and the suffixes k, M and G. `010` is ten.
std::optional<double> parse_typed_number(std::string_view text);

/// A typed number that is whole and not negative. Plain digits are exact up to 2^64 - 1.
std::optional<std::uint64_t> parse_count(std::string_view text);

enum class DecimalMark { point, comma };

/// A spreadsheet's cell: thousands separators (the other mark, a space or an apostrophe) in groups
/// of three, a percent sign, a currency sign, or an accountant's brackets. A number without a
/// percent sign is multiplied by 10^`power`.
std::optional<double> parse_cell_number(std::string_view text, DecimalMark mark, int power = 0);

}  // namespace qtail
