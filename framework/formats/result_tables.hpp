#pragma once

#include <map>
#include <string>
#include <string_view>

#include "qtail/study/results.hpp"

namespace qtail {

/// Each table as CSV, by its file's stem. Numbers read back exactly.
std::map<std::string, std::string> table_texts(const Results& results,
                                               bool with_empty_tables = true);

/// Reads one table into `results`. Throws InputError, naming `file` and the line, if it is damaged.
void parse_table(const std::string& stem, std::string_view text, const std::string& file,
                 Results& results);

/// All tables in one string, for the journal and for messages between ranks.
std::string pack_results(const Results& results);
Results unpack_results(std::string_view packed);

}  // namespace qtail
