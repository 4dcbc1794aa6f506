#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace qtail {

/// A table of plain text, which each rendering escapes in its own way.
struct TextTable {
  std::string title;
  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows;
  /// The leading columns that hold words; the others hold numbers, and align to the right.
  std::size_t text_columns = 1;

  /// Removes the columns that are empty in every row.
  void drop_empty_columns();

  /// Aligned columns for a terminal, cut off after `most_rows` rows.
  [[nodiscard]] std::string plain(std::size_t most_rows = ~std::size_t{0}) const;
  [[nodiscard]] std::string markdown() const;
  [[nodiscard]] std::string html() const;
};

/// Text that stays text in HTML and XML, in elements and in attributes.
std::string markup_text(std::string_view text);

/// Cells; all are empty for an empty value.
std::string number_cell(std::optional<double> value, int digits = 3);
/// A positive estimate, to the two digits that it deserves.
std::string rough_cell(std::optional<double> value);
std::string percent_cell(std::optional<double> share, int digits = 2);
/// `value` as a percentage of `whole`.
std::string relative_cell(std::optional<double> value, std::optional<double> whole, int digits = 2);

}  // namespace qtail
