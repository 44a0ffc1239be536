// The loops over points.
#pragma once

#include "kernels/batch.hpp"
#include "kernels/functions.hpp"

namespace avmcore::kernels::AVMCORE_LEVEL {

/// Reads parameters for one batch of points.
struct PointBatch {
    const std::int32_t* type;
    Index first;
    int count;
    Mask is_cell;

    PointBatch(const std::int32_t* types, Index start, int size)
        : type(types + start), first(start), count(size), is_cell(is_nonzero(type, size)) {}

    Real operator()(const Values& values) const {
        Real of_cells = broadcast(values.uniform);
        if (values.by_type != nullptr) {
            of_cells = gather([&](int l) { return values.by_type[type[l]]; }, count);
        } else if (values.by_slot != nullptr) {
            of_cells = load(values.by_slot + first, count);
        }
        return is_cell ? of_cells : broadcast(values.ghost);
    }

    /// `function(value)`. When all cells share a value, `shared` holds the results for cells and
    /// for ghosts, and the function is not called.
    template <class Function>
    Real operator()(const Values& values, Function function, const Pairs& shared) const {
        if (values.by_type != nullptr || values.by_slot != nullptr) {
            return function((*this)(values));
        }
        return is_cell ? shared.x : shared.y;
    }
};

[[gnu::flatten]] inline void cell_loads(Span points, const LoadInput& input, Load* loads) {
    const LoadInput in = input;
    for_each_batch(points, [&](Index i, int count) {
        const PointBatch value(in.type, i, count);
        const Pairs shape = load_pairs(in.shape + i, count);
        const Real target = load(in.target_area + i, count);
        const Real gamma = value(in.perimeter_modulus);
        const Real tension = in.by_shape_index
                                 ? gamma * (shape.y - value(in.tension) * root(target))
                                 : gamma * shape.y + value(in.tension);
        store_pairs(loads + i, {value(in.area_modulus) * (shape.x - target), tension}, count);
    });
}

[[gnu::flatten]] inline void add_along_polarity(Span points, const std::int32_t* type,
                                                const double* polarity, const Values& strength,
                                                Vec2* out) {
    for_each_batch(points, [&](Index i, int count) {
        const Real size = PointBatch(type, i, count)(strength);
        const Pairs n = cos_sin(load(polarity + i, count));
        const Pairs sum = load_pairs(out + i, count);
        store_pairs(out + i, {sum.x + size * n.x, sum.y + size * n.y}, count);
    });
}

[[gnu::flatten]] inline bool advance(Span points, const MotionInput& input, double limit2,
                                     const MotionOutput& output) {
    const MotionInput in = input;
    const MotionOutput out = output;
    const auto inverse = [](Real friction) { return friction > 0.0 ? 1.0 / friction : Real{}; };
    const auto spread = [&](Real diffusion) { return root(2.0 * in.dt * diffusion); };
    const auto shared = [](const Values& values, auto function) {
        return Pairs{function(broadcast(values.uniform)), function(broadcast(values.ghost))};
    };
    const Pairs mobilities = shared(in.friction, inverse);
    const Pairs turnabilities = shared(in.rotational_friction, inverse);
    const Pairs shakes = shared(in.diffusion, spread);
    const Pairs spins = shared(in.rotational_diffusion, spread);
    const Philox<Bits> philox(in.noise);
    Mask sound = ~Mask{};
    for_each_block(points, [&](Span block) {
        Staged<Pairs> kick(block);
        Staged<Pairs> turn(block);
        if (in.shakes || in.spins) {
            Staged<RandomWords<Bits>> words(block);
            draw_words(block, philox, in.id, words);
            if (in.shakes) {
                draw_normals(
                    block, [&](Index i) { return Pair<Bits>{words[i].a, words[i].b}; }, kick);
            }
            if (in.spins) {
                draw_normals(
                    block, [&](Index i) { return Pair<Bits>{words[i].c, words[i].d}; }, turn);
            }
        }
        for_each_batch(block, [&](Index i, int count) {
            const PointBatch value(in.type, i, count);
            const Mask pinned = is_nonzero(in.pinned + i, count);
            const Real mobility = pinned ? Real{} : value(in.friction, inverse, mobilities);
            const Pairs force = load_pairs(in.force + i, count);
            const Pairs velocity{mobility * force.x, mobility * force.y};
            Pairs step{in.dt * velocity.x, in.dt * velocity.y};
            sound &= step.x * step.x + step.y * step.y < limit2;

            Real angle = load(in.polarity + i, count);
            if (in.torque != nullptr) {
                angle += in.dt * value(in.rotational_friction, inverse, turnabilities) *
                         load(in.torque + i, count);
            }
            if (in.shakes) {
                const Real size = pinned ? Real{} : value(in.diffusion, spread, shakes);
                step = {step.x + size * kick[i].x, step.y + size * kick[i].y};
            }
            if (in.spins) {
                angle += value(in.rotational_diffusion, spread, spins) * turn[i].x;
            }
            sound &= angle * angle < largest_angle * largest_angle;

            const Pairs position = load_pairs(in.position + i, count);
            store_pairs(out.position + i, {position.x + step.x, position.y + step.y}, count);
            store_pairs(out.velocity + i, velocity, count);
            store(out.polarity + i, angle, count);
        });
    });
    return bit_mask(~sound) == 0;
}

[[gnu::flatten]] inline Index find_displaced(Span points, const Vec2* position,
                                             const Vec2* reference, double limit2, Index* slots) {
    Index found = 0;
    for_each_batch(points, [&](Index i, int count) {
        const Pairs now = load_pairs(position + i, count);
        const Pairs then = load_pairs(reference + i, count);
        const Pairs d{now.x - then.x, now.y - then.y};
        found = append_lanes(d.x * d.x + d.y * d.y > limit2, i, count, slots, found);
    });
    return found;
}

[[gnu::flatten]] inline void uniforms(Span points, const Id* id, const Stream& stream,
                                      double* out) {
    const Philox<Bits> philox(stream);
    for_each_block(points, [&](Span block) {
        Staged<RandomWords<Bits>> words(block);
        draw_words(block, philox, id, words);
        for_each_batch(block, [&](Index i, int count) {
            store(out + i, to_real((words[i].a << 20U) | (words[i].b >> 12U)) * 0x1p-52, count);
        });
    });
}

}  // namespace avmcore::kernels::AVMCORE_LEVEL
