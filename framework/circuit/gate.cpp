#include "qtail/circuit/gate.hpp"

#include <algorithm>

namespace qtail {

Gate Gate::inverse() const {
  Gate result = *this;
  if (has_angle()) result.angle = -angle;
  if (is_relative_x() && controls.size() == 3) {  // with two controls it is its own inverse
    result.kind =
        kind == GateKind::relative_x ? GateKind::relative_x_inverse : GateKind::relative_x;
  }
  return result;
}

bool Gate::has_angle() const {
  return kind == GateKind::rx || kind == GateKind::ry || kind == GateKind::rz ||
         kind == GateKind::phase;
}

bool Gate::is_relative_x() const {
  return kind == GateKind::relative_x || kind == GateKind::relative_x_inverse;
}

bool Gate::is_diagonal() const {
  return kind == GateKind::z || kind == GateKind::rz || kind == GateKind::phase ||
         kind == GateKind::diagonal;
}

bool Gate::touches(Qubit qubit) const {
  return target == qubit || std::find(controls.begin(), controls.end(), qubit) != controls.end();
}

}  // namespace qtail
