// The formulas of one triangle (docs/model.md), for numbers and SIMD batches alike.
// Edge k lies opposite corner k and runs from corner k+1 to corner k+2.
#pragma once

namespace avmcore::kernels {

template <class T>
struct Pair {
    T x, y;
};

/// One value for each corner or edge.
template <class T>
struct Three {
    T at[3];

    T& operator[](int k) { return at[k % 3]; }
    const T& operator[](int k) const { return at[k % 3]; }
};

/// `{formula(0), formula(1), formula(2)}`
template <class Formula>
auto for_three(Formula formula) -> Three<decltype(formula(0))> {
    return {{formula(0), formula(1), formula(2)}};
}

template <class T>
struct Triangle {
    Three<Pair<T>> edge;
    Three<T> length2;
    Three<T> length;
    Three<T> corner_dot;  ///< the dot product of the two edges that leave a corner
    T twice_area;

    template <class Root>
    Triangle(const Three<Pair<T>>& e, Root root)
        : edge(e),
          length2(for_three([&](int k) { return e[k].x * e[k].x + e[k].y * e[k].y; })),
          length(for_three([&](int k) { return root(length2[k]); })),
          corner_dot(for_three(
              [&](int k) { return -(e[k + 1].x * e[k + 2].x + e[k + 1].y * e[k + 2].y); })),
          twice_area(e[0].x * e[1].y - e[0].y * e[1].x) {}

    [[nodiscard]] Three<T> cotangents() const {
        const T inverse = 1.0 / twice_area;
        return for_three([&](int k) { return corner_dot[k] * inverse; });
    }

    /// The (area, perimeter) that the triangle adds to the polygon of each corner.
    [[nodiscard]] Three<Pair<T>> shares(const Three<T>& cot) const {
        const auto area = for_three([&](int k) { return length2[k] * cot[k]; });
        const auto perimeter = for_three([&](int k) { return length[k] * cot[k]; });
        return for_three([&](int k) {
            return Pair<T>{0.125 * (area[k + 1] + area[k + 2]),
                           0.5 * (perimeter[k + 1] + perimeter[k + 2])};
        });
    }

    /// The force on each corner, given each edge's pressures `p` and tensions `t` summed over its
    /// two ends.
    [[nodiscard]] Three<Pair<T>> forces(const Three<T>& p, const Three<T>& t) const {
        // One division gives the inverses of the area and of all three lengths.
        const auto others = for_three([&](int k) { return length[k + 1] * length[k + 2]; });
        const T lengths = length[0] * others[0];
        const T inverse = 1.0 / (twice_area * lengths);
        const T inverse_area = inverse * lengths;
        const T half_inverse_lengths = 0.5 * inverse * twice_area;

        const auto cot = for_three([&](int k) { return corner_dot[k] * inverse_area; });
        const auto slope =
            for_three([&](int k) { return t[k] * others[k] * half_inverse_lengths; });
        const auto w = for_three([&](int k) { return (0.125 * p[k] + slope[k]) * length2[k]; });
        const T turn = (w[0] * cot[0] + w[1] * cot[1] + w[2] * cot[2]) * inverse_area;
        const auto pull = for_three([&](int k) {
            const T s =
                cot[k] * (0.25 * p[k] + slope[k]) + (w[k + 1] + w[k + 2] - w[k]) * inverse_area;
            return Pair<T>{s * edge[k].x, s * edge[k].y};
        });
        return for_three([&](int k) {
            return Pair<T>{pull[k + 2].x - pull[k + 1].x - turn * edge[k].y,
                           pull[k + 2].y - pull[k + 1].y + turn * edge[k].x};
        });
    }
};

}  // namespace avmcore::kernels
