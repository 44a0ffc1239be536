// Elementary functions and random numbers on batches. They are written out, not taken from a maths
// library, so that every width and platform gives the same bits.
#pragma once

#include "kernels/batch.hpp"

namespace avmcore::kernels::AVMCORE_LEVEL {

/// Of the first `n_terms` coefficients.
template <std::size_t N>
Real polynomial(Real x, const double (&coefficients)[N], std::size_t n_terms = N) {
    Real sum = broadcast(coefficients[n_terms - 1]);
#pragma GCC unroll 16
    for (std::size_t i = n_terms - 1; i > 0; --i) {
        sum = sum * x + coefficients[i - 1];
    }
    return sum;
}

/// (cos, sin) by Taylor series within a quarter turn; good to rounding for |angle| < 1e8.
inline Pairs cos_sin(Real angle) {
    constexpr double rounder = 0x1.8p52;
    constexpr double cos_series[] = {1.0,
                                     -1.0 / 2,
                                     1.0 / 24,
                                     -1.0 / 720,
                                     1.0 / 40320,
                                     -1.0 / 3628800,
                                     1.0 / 479001600,
                                     -1.0 / 87178291200,
                                     1.0 / 20922789888000};
    constexpr double sin_series[] = {
        1.0,          -1.0 / 6,        1.0 / 120,        -1.0 / 5040,
        1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000};
    const Real shifted = angle * (2.0 / pi) + rounder;
    const Real quarters = shifted - rounder;
    // pi/2 in three parts, the first two short enough to multiply exactly
    const Real r = ((angle - quarters * 0x1.921fb5p0) - quarters * 0x1.110b46p-26) -
                   quarters * 0x1.1a62633145c07p-54;
    const Real r2 = r * r;
    const auto c = cast_bits<Bits>(polynomial(r2, cos_series));
    const auto s = cast_bits<Bits>(r * polynomial(r2, sin_series));

    const auto quadrant = cast_bits<Bits>(shifted);
    const Bits swap = (c ^ s) & (Bits{} - (quadrant & 1U));
    return {cast_bits<Real>(c ^ swap ^ (((quadrant + 1U) & 2U) << 62U)),
            cast_bits<Real>(s ^ swap ^ ((quadrant & 2U) << 62U))};
}

/// Converts integers below 2^52.
inline Real to_real(Bits integer) {
    return cast_bits<Real>(integer | 0x4330000000000000U) - 0x1p52;
}

/// For |x| < 700, by a Taylor series within a factor of two.
inline Real exponential(Real x) {
    constexpr double rounder = 0x1.8p52;
    constexpr double series[] = {1.0,
                                 1.0,
                                 1.0 / 2,
                                 1.0 / 6,
                                 1.0 / 24,
                                 1.0 / 120,
                                 1.0 / 720,
                                 1.0 / 5040,
                                 1.0 / 40320,
                                 1.0 / 362880,
                                 1.0 / 3628800,
                                 1.0 / 39916800,
                                 1.0 / 479001600,
                                 1.0 / 6227020800};
    const Real shifted = x * 1.44269504088896340736 + rounder;
    const Real twos = shifted - rounder;
    // log 2 in two parts, the first short enough to multiply exactly
    const Real r = (x - twos * 0x1.62e42feep-1) - twos * 0x1.a39ef35793c76p-33;
    return polynomial(r, series) * cast_bits<Real>((cast_bits<Bits>(shifted) + 1023U) << 52U);
}

/// The natural logarithm of a positive number, from log m = 2 artanh((m-1)/(m+1)). Eight terms are
/// good to 1e-14, and eleven to rounding.
template <std::size_t Terms>
Real logarithm(Real x) {
    constexpr double series[] = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9, 2.0 / 11,
                                 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21};
    constexpr std::uint64_t one = 0x3FF0000000000000U;
    constexpr std::uint64_t root_half = 0x3FE6A09E667F3BCDU;
    const Bits shifted = cast_bits<Bits>(x) + (one - root_half);
    const Real exponent = to_real(shifted >> 52U) - 1023.0;
    const auto m = cast_bits<Real>((shifted & 0x000FFFFFFFFFFFFFU) + root_half);
    const Real s = (m - 1.0) / (m + 1.0);
    return exponent * 0.69314718055994530942 + s * polynomial(s * s, series, Terms);
}

/// Two independent standard normal numbers for each point of a block, from the two random words
/// `words(i)` (Box and Muller).
template <class Words>
void draw_normals(Span block, Words words, Staged<Pairs>& normals) {
    Staged<Real> log(block);
    for_each_batch(
        block, [&](Index i, int) { log[i] = logarithm<8>((to_real(words(i).x) + 0.5) * 0x1p-32); });
    for_each_batch(block, [&](Index i, int) {
        const Real radius = root(-2.0 * log[i]);
        const Pairs direction = cos_sin((to_real(words(i).y) + 0.5) * (2.0 * pi * 0x1p-32));
        normals[i] = {radius * direction.x, radius * direction.y};
    });
}

template <class Generator>
void draw_words(Span block, const Generator& philox, const Id* id,
                Staged<RandomWords<Bits>>& words) {
    for_each_batch(block, [&](Index i, int count) {
        words[i] = philox(load<Bits>(id + i, count),
                          [](Bits a, std::uint32_t b) { return multiply32(a, b); });
    });
}

}  // namespace avmcore::kernels::AVMCORE_LEVEL
