#include "qtail/formats/inspection.hpp"

#include <nlohmann/json.hpp>

namespace qtail {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(const std::string& text) { return text.empty() ? Json() : Json(text); }
template <class Value>
Json json_of(const Value& value) {
  return value;
}
template <class Value>
Json json_of(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

template <class Row>
Json row_json(const Row& row) {
  Json json;
  Row::columns(row, [&](const char* name, const auto& value) { json[name] = json_of(value); });
  for (const char* of_a_study : {"problem", "study", "series"}) json.erase(of_a_study);
  return json;
}

template <class Row>
Json rows_json(const std::vector<Row>& rows) {
  Json json;
  for (const Row& row : rows) json.push_back(row_json(row));
  return json;
}

}  // namespace

std::string inspection_json(const Inspection& inspection) {
  Json json = row_json(inspection.problem);
  json["diagnostics"] = inspection.problem.diagnostics;
  json["grover"] = rows_json(inspection.circuits);
  if (inspection.distribution) json["cost_distribution"] = rows_json(*inspection.distribution);
  json["names"] = inspection.node_names;
  json["fields"] = inspection.fields;
  json["marginals"] = inspection.marginals.empty() ? Json() : Json(inspection.marginals);
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace qtail
