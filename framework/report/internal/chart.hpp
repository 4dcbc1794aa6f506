#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace qtail {

/// Okabe and Ito's colours, which people with any common colour blindness can tell apart.
namespace colours {
inline constexpr const char* kVermilion = "#D55E00";
inline constexpr const char* kBlue = "#0072B2";
inline constexpr const char* kGreen = "#009E73";
inline constexpr const char* kOrange = "#E69F00";
inline constexpr const char* kPurple = "#CC79A7";
inline constexpr const char* kSky = "#56B4E9";
inline constexpr const char* kBlack = "#222222";
inline constexpr const char* kGrey = "#888888";
}  // namespace colours

struct Look {
  std::string colour = colours::kBlack;
  /// gnuplot's point type.
  int marker = 7;
};

/// Gives each label one colour and marker for the whole report.
class Palette {
 public:
  /// The shipped methods keep their looks from one report to the next.
  Palette();
  Look operator()(const std::string& label);
  /// Frees the looks of shipped methods that do not appear, so that others get distinct colours.
  void keep_only(const std::vector<std::string>& labels);
  static Look nth(std::size_t index);

 private:
  std::map<std::string, std::size_t> indices_;
};

struct Series {
  enum class Style { line_and_points, error_bars, points, bars, dashed, segments };
  struct Point {
    double x = 0;
    double y = 0;
    /// An error bar's half-height, or a bar's width.
    double size = 0;
  };

  /// Empty keeps it out of the key.
  std::string label;
  Style style = Style::line_and_points;
  Look look;
  /// For segments: their ends, in pairs.
  std::vector<Point> points;
};

struct Axis {
  std::string label;
  bool logarithmic = false;
  /// Marks at given places, in place of the automatic ones. The texts are never the user's.
  std::vector<std::pair<std::string, double>> marks;
};

struct Chart {
  /// For the file's name: lower-case letters and '-'.
  std::string kind;
  std::string title;
  std::string caption;
  Axis x;
  Axis y;
  std::vector<Series> series;
  /// A drawing has no axes, and is small.
  bool drawing = false;
  /// The files' name without its extension, once it has one.
  std::string stem;

  /// Removes the points that an axis cannot show. Returns whether any is left.
  bool prune();
};

}  // namespace qtail
