#include <algorithm>
#include <map>

#include "avmcore/forces.hpp"
#include "kernels/kernels.hpp"
#include "mesh/geometry.hpp"
#include "support/cell_values.hpp"

namespace avmcore {
namespace {

/// The tensions that replace a cell's own on junctions between given types.
class PairTensions {
public:
    explicit PairTensions(const VertexModel& model) {
        for (const auto& [a, b, value] : model.pair_tension) {
            const std::string name = "VertexModel: pair_tension of ('" + a + "', '" + b + "')";
            if (a == "boundary" && b == "boundary") {
                reject(name, " has no meaning, as ghosts share no junction; use BoundaryTension");
            }
            const auto [entry, added] =
                by_name_.emplace(std::minmax(a, b), checked(name, value, Range::finite));
            if (!added && entry->second != value) {
                reject(name, " is given twice, as ", entry->second, " and ", value,
                       "; the order of the types does not matter");
            }
        }
    }

    [[nodiscard]] bool empty() const { return by_name_.empty(); }

    /// `own` holds the cells' own tensions; `complete` demands a value for every pair in the
    /// tissue.
    void prepare(const TissueState& tissue, const kernels::Values& own, bool complete) {
        n_types_ = static_cast<std::int32_t>(tissue.type_names.size());
        const auto entries = static_cast<std::size_t>(n_types_) * n_types_;
        value_.assign(entries, 0.0);
        replaces_.assign(entries, 0.0);
        extra_.assign(entries, 0.0);
        for (const auto& [names, value] : by_name_) {
            const std::int32_t a = tissue.type_code(names.first, "pair_tension");
            const std::int32_t b = tissue.type_code(names.second, "pair_tension");
            const auto excess = [&, tension = value](std::int32_t type) {
                return type == ghost_type
                           ? 0.0
                           : tension - (own.by_type != nullptr ? own.by_type[type] : own.uniform);
            };
            for (const int entry : {a * n_types_ + b, b * n_types_ + a}) {
                value_[entry] = value;
                replaces_[entry] = 1.0;
                extra_[entry] = excess(a) + excess(b);
            }
        }
        if (complete) {
            require_all_pairs(tissue);
        }
    }

    [[nodiscard]] kernels::PairInput view(const TissueState& tissue,
                                          const kernels::Values& own) const {
        if (empty()) {
            return {};
        }
        return {extra_.data(), replaces_.data(), own.by_slot, tissue.points.type.data(), n_types_};
    }

    /// By how much the junction from `cell` to `other` exceeds the cell's own tension.
    [[nodiscard]] double excess(const TissueState& tissue, const kernels::Values& own, Index cell,
                                Index other) const {
        if (empty()) {
            return 0.0;
        }
        const int entry = tissue.points.type[cell] * n_types_ + tissue.points.type[other];
        return replaces_[entry] * (value_[entry] - value_at(own, tissue, cell));
    }

private:
    void require_all_pairs(const TissueState& tissue) const {
        const std::vector<bool> used = tissue.types_in_use();
        for (std::int32_t a = ghost_type + 1; a < n_types_; ++a) {
            for (std::int32_t b = 0; b <= a; ++b) {
                if (used[a] && used[b] && replaces_[a * n_types_ + b] == 0.0) {
                    reject("pair_tension has no value for ('", tissue.type_names[a], "', '",
                           tissue.type_names[b],
                           "'); add it, or give tension for the pairs left out");
                }
            }
        }
    }

    std::map<std::pair<std::string, std::string>, double> by_name_;
    std::int32_t n_types_ = 0;
    std::vector<double> value_;
    std::vector<double> replaces_;
    std::vector<double> extra_;
};

class VertexForce final : public Force {
public:
    explicit VertexForce(const VertexModel& model)
        : area_modulus_("VertexModel: area_modulus", model.area_modulus, Range::non_negative),
          perimeter_modulus_("VertexModel: perimeter_modulus", model.perimeter_modulus,
                             Range::non_negative),
          tension_(
              model.shape_index
                  ? CellValues("VertexModel: shape_index", *model.shape_index, Range::non_negative)
                  : CellValues("VertexModel: tension", model.tension.value_or(0.0), Range::finite)),
          pairs_(model),
          by_shape_index_(model.shape_index.has_value()),
          pairs_only_(!model.tension) {
        if (model.shape_index && model.tension) {
            reject(
                "VertexModel takes tension or shape_index, not both: each sets the preferred "
                "perimeter");
        }
        if (model.shape_index && !pairs_.empty()) {
            reject(
                "VertexModel: pair_tension goes with tension, not shape_index; "
                "tension = -perimeter_modulus * shape_index * sqrt(target area)");
        }
        if (!model.shape_index && !model.tension && pairs_.empty()) {
            reject("VertexModel needs tension or shape_index, which set the preferred perimeter");
        }
    }

    void prepare(const TissueState& tissue) override {
        area_modulus_.prepare(tissue);
        perimeter_modulus_.prepare(tissue);
        tension_.prepare(tissue);
        if (!pairs_.empty()) {
            pairs_.prepare(tissue, tension_.view(tissue), pairs_only_);
        }
    }

    void add_forces(const TissueState& tissue, double /*time*/,
                    std::vector<Vec2>& forces) override {
        find_loads(tissue);
        kernels::table().vertex_forces(kernels::view_of(tissue), loads_.data(),
                                       pairs_.view(tissue, tension_.view(tissue)), forces.data());
    }

    double energy(const TissueState& tissue) override {
        const kernels::LoadInput in = load_input(tissue);
        long double sum = 0.0;
        for (Index i = 0; i < in.n_points; ++i) {
            if (!tissue.points.is_cell(i)) {
                continue;
            }
            const double strain = in.shape[i].area - in.target_area[i];
            const double tension = value_at(in.tension, tissue, i);
            const double stretch = in.shape[i].perimeter -
                                   (by_shape_index_ ? tension * std::sqrt(in.target_area[i]) : 0.0);
            sum += 0.5 * value_at(in.area_modulus, tissue, i) * strain * strain;
            sum += 0.5 * value_at(in.perimeter_modulus, tissue, i) * stretch * stretch;
            sum += by_shape_index_ ? 0.0 : tension * stretch;
            if (!pairs_.empty()) {
                tissue.mesh.for_each_corner(i, [&](Index h) {
                    sum += pairs_.excess(tissue, in.tension, i, tissue.mesh.to(h)) *
                           junction_length(tissue, Mesh::next(h));
                });
            }
        }
        return static_cast<double>(sum);
    }

    // A cell's share of a triangle depends on the three edge lengths alone, so its forces are
    // tensions along the edges.
    void for_each_bond(const TissueState& tissue,
                       const std::function<void(const Bond&)>& visit) override {
        find_loads(tissue);
        const Mesh& mesh = tissue.mesh;
        const kernels::Values own = tension_.view(tissue);
        for (Index h = 0; h < mesh.n_half_edges(); ++h) {
            const Index cell = mesh.corners[h];
            if (!tissue.points.is_cell(cell)) {
                continue;
            }
            const int k = h % 3;
            kernels::Three<double> p{};
            kernels::Three<double> t{};
            p[k + 1] = p[k + 2] = loads_[cell].pressure;
            t[k + 1] = loads_[cell].tension + pairs_.excess(tissue, own, cell, mesh.to(h));
            t[k + 2] = loads_[cell].tension + pairs_.excess(tissue, own, cell, mesh.from(h));
            const auto triangle = triangle_at(tissue, h / 3);
            const auto force = triangle.forces(p, t);
            for (int e = 0; e < 3; ++e) {
                const auto other = triangle.edge[e + 2];
                const double tension =
                    (force[e + 1].y * other.x - force[e + 1].x * other.y) / triangle.twice_area;
                visit({cell,
                       mesh.from(h - k + e),
                       {triangle.edge[e].x, triangle.edge[e].y},
                       tension});
            }
        }
    }

private:
    [[nodiscard]] kernels::LoadInput load_input(const TissueState& tissue) const {
        const Points& points = tissue.points;
        return {points.size(),
                points.type.data(),
                points.shape.data(),
                points.target_area.data(),
                area_modulus_.view(tissue),
                perimeter_modulus_.view(tissue),
                tension_.view(tissue),
                by_shape_index_};
    }

    void find_loads(const TissueState& tissue) {
        loads_.resize(tissue.points.size());
        kernels::table().cell_loads(load_input(tissue), loads_.data());
    }

    CellValues area_modulus_;
    CellValues perimeter_modulus_;
    CellValues tension_;
    PairTensions pairs_;
    bool by_shape_index_;
    bool pairs_only_;
    std::vector<kernels::Load> loads_;
};

}  // namespace

std::shared_ptr<Force> make_force(const VertexModel& parameters) {
    return std::make_shared<VertexForce>(parameters);
}

}  // namespace avmcore
