#include "qtail/circuit/internal/gate_matrix.hpp"

#include <algorithm>
#include <numbers>
#include <stdexcept>

namespace qtail {

Matrix multiply(const Matrix& later, const Matrix& earlier) {
  return {
      later[0] * earlier[0] + later[1] * earlier[2], later[0] * earlier[1] + later[1] * earlier[3],
      later[2] * earlier[0] + later[3] * earlier[2], later[2] * earlier[1] + later[3] * earlier[3]};
}

std::vector<Branch> branches(const Gate& gate) {
  constexpr Amplitude kI{0, 1};
  constexpr Matrix kX{0.0, 1.0, 1.0, 0.0};
  constexpr Matrix kZ{1.0, 0.0, 0.0, -1.0};
  constexpr double kRoot = std::numbers::sqrt2 / 2;
  const double cosine = std::cos(gate.angle / 2);
  const double sine = std::sin(gate.angle / 2);
  const std::vector<Qubit>& controls = gate.controls;
  const auto only = [&](const Matrix& matrix) {
    return std::vector<Branch>{{controls, {}, matrix}};
  };

  switch (gate.kind) {
    case GateKind::x:
      return only(kX);
    case GateKind::y:
      return only({0.0, -kI, kI, 0.0});
    case GateKind::z:
      return only(kZ);
    case GateKind::h:
      return only({kRoot, kRoot, kRoot, -kRoot});
    case GateKind::rx:
      return only({cosine, -kI * sine, -kI * sine, cosine});
    case GateKind::ry:
      return only({cosine, -sine, sine, cosine});
    case GateKind::rz:
      return only({Amplitude(cosine, -sine), 0.0, 0.0, Amplitude(cosine, sine)});
    case GateKind::phase:
      return only({1.0, 0.0, 0.0, std::polar(1.0, gate.angle)});
    case GateKind::relative_x:
    case GateKind::relative_x_inverse: {
      if (controls.size() == 2) return {{controls, {}, kX}, {{controls[0]}, {controls[1]}, kZ}};
      const double sign = gate.kind == GateKind::relative_x ? 1 : -1;
      return {{controls, {}, {0.0, sign, -sign, 0.0}},
              {{controls[0], controls[1]}, {controls[2]}, {sign * kI, 0.0, 0.0, -sign * kI}}};
    }
    case GateKind::diagonal:
      break;
  }
  throw std::logic_error("a diagonal gate has no branches");
}

StateMask predicate_holds(const Gate& gate, const StateBatch& wires) {
  StateBatch inputs(gate.controls.size(), wires.size());
  for (std::size_t k = 0; k < gate.controls.size(); ++k) {
    const auto row = wires.row(gate.controls[k]);
    std::copy(row.begin(), row.end(), inputs.row(k).begin());
  }
  StateMask holds = (*gate.predicate)(inputs);
  if (holds.size() != wires.size()) {
    throw std::invalid_argument("a diagonal gate's predicate must answer once for each state");
  }
  return holds;
}

}  // namespace qtail
