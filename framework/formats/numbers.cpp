#include "qtail/formats/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "qtail/formats/text_file.hpp"

namespace qtail {
namespace {

using namespace std::string_view_literals;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

template <class Number>
std::optional<Number> parse_whole_text(std::string_view text) {
  if (text.starts_with('+') && !text.substr(1).starts_with('-')) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value)
                                                                  : std::nullopt;
}

/// The number times 10^power. The exponent is changed in the text, so that 4.6% is exactly 0.046.
std::optional<double> scaled(const std::string& text, int power) {
  if (power == 0 || !parse_plain_number(text)) return parse_plain_number(text);
  const std::size_t mark = text.find_first_of("eE");
  const auto exponent = mark == std::string::npos
                            ? 0
                            : parse_whole_text<short>(std::string_view(text).substr(mark + 1));
  if (!exponent) return std::nullopt;
  return parse_plain_number(text.substr(0, mark) + "e" + std::to_string(*exponent + power));
}

bool take_prefix(std::string_view& text, std::initializer_list<std::string_view> options) {
  for (const std::string_view option : options) {
    if (!text.starts_with(option)) continue;
    text.remove_prefix(option.size());
    return true;
  }
  return false;
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits =
      text.substr(0, std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

std::string_view without_currency(std::string_view text) {
  for (const std::string_view sign :
       {"€"sv, "$"sv, "£"sv, "¥"sv, "EUR"sv, "USD"sv, "GBP"sv, "CHF"sv}) {
    if (text.starts_with(sign)) return trimmed(text.substr(sign.size()));
    if (text.ends_with(sign)) return trimmed(text.substr(0, text.size() - sign.size()));
  }
  return text;
}

}  // namespace

std::optional<double> parse_plain_number(std::string_view text) {
  const auto value = parse_whole_text<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<double> parse_typed_number(std::string_view text) {
  if (const auto plain = parse_plain_number(text)) return plain;
  text = trimmed(text);
  std::string plain = take_prefix(text, {"\u2212"}) ? "-" : "";
  const std::size_t suffix = text.empty() ? std::string_view::npos : "%kKMG"sv.find(text.back());
  if (suffix != std::string_view::npos) text = trimmed(text.substr(0, text.size() - 1));
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool groups = text[i] == '_' && i > 0 && i + 1 < text.size() && is_digit(text[i - 1]) &&
                        is_digit(text[i + 1]);
    if (!groups) plain += text[i];
  }
  return scaled(plain, suffix == std::string_view::npos ? 0 : std::array{-2, 3, 3, 6, 9}[suffix]);
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  if (const auto exact = parse_whole_text<std::uint64_t>(text)) return exact;
  const auto value = parse_typed_number(text);
  if (!value || *value < 0 || *value >= 0x1p64 || *value != std::floor(*value)) return std::nullopt;
  return static_cast<std::uint64_t>(*value);
}

std::optional<double> parse_cell_number(std::string_view text, DecimalMark mark, int power) {
  text = trimmed(text);
  if (text.ends_with('%')) {
    power = -2;
    text = trimmed(text.substr(0, text.size() - 1));
  }
  bool negative = take_prefix(text, {"-", "\u2212"});
  const bool has_currency = without_currency(text) != text;
  text = without_currency(text);
  // The Accounting format writes 0 as "$ -", and -5 as "$ (5)" or "($5)".
  if (has_currency && text == (negative ? "" : "-")) return 0;
  if (!negative && text.starts_with('(') && text.ends_with(')')) {
    negative = true;
    text = without_currency(trimmed(text.substr(1, text.size() - 2)));
  }
  if (!negative && !take_prefix(text, {"+"})) negative = take_prefix(text, {"-", "\u2212"});

  const std::string_view leading = take_digits(text);
  std::string plain = (negative ? "-" : "") + std::string(leading);
  const std::string_view thousands = mark == DecimalMark::point ? "," : ".";
  bool grouped = false;
  while (take_prefix(text, {thousands, " ", "'", "\u2019", "\u00a0", "\u202f", "\u2009"})) {
    const std::string_view group = take_digits(text);
    if (leading.empty() || leading.size() > 3 || leading[0] == '0' || group.size() != 3)
      return std::nullopt;
    plain += group;
    grouped = true;
  }
  if (take_prefix(text, {mark == DecimalMark::point ? "." : ","}))
    plain += "." + std::string(take_digits(text));
  // 1,234E+05 has a decimal comma: no one groups the digits before an exponent.
  if (!text.empty() && (grouped || (text[0] != 'e' && text[0] != 'E'))) return std::nullopt;
  return scaled(plain + std::string(text), power);
}

}  // namespace qtail
