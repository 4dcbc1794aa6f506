#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "qtail/study/plan.hpp"

namespace qtail {

/// The format of a results folder.
inline constexpr int kResultsFormat = 1;

struct Shard {
  /// From 1.
  std::size_t index = 1;
  std::size_t count = 1;
};

/// manifest.json, with the parts of it that qtail reads back.
struct Manifest {
  std::string json;
  /// Equal for the shards of one run, and for nothing else.
  std::string plan_hash;
  Shard shard;
  /// Every problem and case of the whole run, in order.
  std::vector<std::string> ids;
  std::vector<std::string> studies;
  std::map<std::string, Criteria> criteria;
  std::map<std::string, std::string> descriptions;
  /// The version, compiler and processor, in one line.
  std::string provenance;
  /// A hash of where the scenario files were.
  std::string origin;

  /// Equal for runs that may replace each other in one folder: the same studies and shard.
  [[nodiscard]] std::string identity() const;
};

Manifest make_manifest(const Plan& plan, Shard shard, const std::string& origin = {});

/// Throws InputError, naming `file`, if it is damaged or of a newer format.
Manifest parse_manifest(std::string json, const std::string& file);

/// The manifest of the whole run that `shard` belongs to.
Manifest whole_run_manifest(const Manifest& shard);

}  // namespace qtail
