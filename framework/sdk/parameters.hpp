#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace qtail {

enum class ParameterType { flag, integer, real, text, integers, reals };

using ParameterValue = std::variant<bool, std::int64_t, double, std::string,
                                    std::vector<std::int64_t>, std::vector<double>>;

/// A value as a scenario would spell it.
std::string value_text(const ParameterValue& value);

/// A parameter that a plugin declares. The host checks scenarios against it before any work:
///
///     Parameter::integer("rounds", 6, "Pilot rounds.").within(1, 100)
struct Parameter {
  std::string name;
  ParameterType type = ParameterType::real;
  ParameterValue fallback;
  std::string description;
  /// The range of a number, or of each number in a list.
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
  /// Words accepted in place of a value, such as "auto". For text: the only choices, if any.
  std::vector<std::string> words;

  static Parameter flag(std::string name, bool fallback, std::string description);
  static Parameter integer(std::string name, std::int64_t fallback, std::string description);
  static Parameter real(std::string name, double fallback, std::string description);
  static Parameter text(std::string name, std::string fallback, std::string description);
  static Parameter integers(std::string name, std::vector<std::int64_t> fallback,
                            std::string description);
  static Parameter reals(std::string name, std::vector<double> fallback, std::string description);

  [[nodiscard]] Parameter within(double lowest, double highest) const;
  [[nodiscard]] Parameter or_words(std::vector<std::string> accepted) const;
  /// Accepts `word`, and makes it the default.
  [[nodiscard]] Parameter by_default(const std::string& word) const;

  /// What it accepts, in words.
  [[nodiscard]] std::string expectation() const;
  /// Throws InputError unless it accepts `value`.
  void check(const ParameterValue& value) const;
};

/// A value for every declared parameter. Reading another name or type throws std::logic_error.
class Parameters {
 public:
  Parameters() = default;
  /// Fills in the defaults. Throws InputError for an unknown name or an unacceptable value.
  explicit Parameters(const std::vector<Parameter>& declared,
                      const std::map<std::string, ParameterValue>& given = {});

  [[nodiscard]] bool flag(const std::string& name) const;
  [[nodiscard]] std::int64_t integer(const std::string& name) const;
  [[nodiscard]] double real(const std::string& name) const;
  [[nodiscard]] const std::string& text(const std::string& name) const;
  [[nodiscard]] const std::vector<std::int64_t>& integers(const std::string& name) const;
  [[nodiscard]] const std::vector<double>& reals(const std::string& name) const;
  /// Whether the value is this word.
  [[nodiscard]] bool is(const std::string& name, const std::string& word) const;

  [[nodiscard]] const std::map<std::string, ParameterValue>& values() const { return values_; }

 private:
  std::map<std::string, ParameterValue> values_;
};

}  // namespace qtail
