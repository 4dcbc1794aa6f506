#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace qtail {

/// Reads rows one at a time. A quoted cell may hold delimiters, line breaks and doubled quotes.
class CsvReader {
 public:
  /// `text` has '\n' line ends and must outlive the reader. `file` is the name for messages.
  CsvReader(std::string_view text, char delimiter, std::string file);

  /// False at the end of the text. Throws InputError for a quote that is never closed.
  bool next(std::vector<std::string>& cells);
  /// The line on which the last row began.
  [[nodiscard]] std::size_t line() const { return row_line_; }

 private:
  void read_quoted(std::string& cell);

  std::string_view rest_;
  char delimiter_;
  std::string file_;
  std::size_t line_ = 1;
  std::size_t row_line_ = 0;
};

/// Text as a cell that a spreadsheet will not run: a leading '=', '+', '-' or '@' gets an
/// apostrophe.
std::string csv_text_cell(std::string_view text);
/// Undoes the apostrophe of csv_text_cell().
std::string text_of_cell(std::string cell);

}  // namespace qtail
