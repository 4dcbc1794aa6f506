#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "qtail/formats/manifest.hpp"
#include "qtail/study/results.hpp"

namespace qtail {

struct StoredResults {
  Manifest manifest;
  Results results;
};

/// Reads a finished folder. Throws InputError, with the file and line, if it is not one.
StoredResults read_results(const std::filesystem::path& folder);

/// The whole run from its shards. Throws InputError if one is missing, repeated or foreign.
StoredResults merge_shards(const std::vector<std::filesystem::path>& folders);

/// A results folder that this process alone may write.
///
/// Finished units are appended to a journal, each with a checksum, so a run that is cut off at any
/// byte loses only the units in flight.
class ResultsFolder {
 public:
  /// Creates and locks the folder. Throws InputError if another run has it, or, without
  /// `overwrite`, if it holds another study's results or is a stranger's.
  ResultsFolder(std::filesystem::path folder, const Manifest& manifest, bool overwrite);
  ~ResultsFolder();
  ResultsFolder(const ResultsFolder&) = delete;
  ResultsFolder& operator=(const ResultsFolder&) = delete;

  /// Adds to `results` what earlier runs stored of `units`, and returns the units still to run.
  std::vector<const Unit*> resume(const std::vector<const Unit*>& units, Results& results);

  /// Stores a unit's pack_results(). Safe on threads.
  void store(const Unit& unit, const std::string& packed);

  /// Writes the tables and then the manifest. Earlier results stay whole until all are written.
  void publish(const Results& results);

 private:
  void claim(bool overwrite);
  [[nodiscard]] std::string journal_key(const Unit& unit) const;

  std::filesystem::path folder_;
  std::filesystem::path journal_path_;
  const Manifest& manifest_;
  std::string header_;
  /// What else, beside a unit's own key, can change its rows on this machine.
  std::string conditions_;
  int journal_ = -1;
  std::mutex mutex_;
};

}  // namespace qtail
