#include "avmcore/box.hpp"

#include "support/checks.hpp"

namespace avmcore {

Box::Box(double lx, double ly, double shear)
    : lx_(checked("box: Lx", lx, Range::positive)),
      ly_(checked("box: Ly", ly, Range::positive)),
      shear_(checked("box: shear", shear, Range::finite)),
      offset_(shear * ly),
      inverse_lx_(1.0 / lx),
      inverse_ly_(1.0 / ly) {
    check_position({lx + offset_, ly}, "the far corner of the box");
}

Vec2 Box::wrap(Vec2 r) const {
    if (!periodic()) {
        return r;
    }
    const Vec2 f = to_fractions(r);
    return r - from_fractions({std::floor(f.x), std::floor(f.y)});
}

}  // namespace avmcore
