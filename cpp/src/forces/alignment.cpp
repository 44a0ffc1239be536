#include "avmcore/alignment.hpp"

#include "mesh/geometry.hpp"
#include "support/cell_values.hpp"

namespace avmcore {
namespace {

/// A torque with a per-cell strength.
class Weighted : public Alignment {
public:
    Weighted(const std::string& name, const CellParameter& strength)
        : strength_(name + ": strength", strength, Range::finite) {}

    void prepare(const TissueState& tissue) override { strength_.prepare(tissue); }

protected:
    [[nodiscard]] kernels::Values strength(const TissueState& tissue) const {
        return strength_.view(tissue);
    }

    /// Turns each cell towards `target(slot)`.
    template <class Target>
    void turn_towards(const TissueState& tissue, const Headings& headings,
                      std::vector<double>& torques, Target target) const {
        const kernels::Values j = strength(tissue);
        for (Index i = 0; i < tissue.points.size(); ++i) {
            if (tissue.points.is_cell(i)) {
                torques[i] += value_at(j, tissue, i) * cross(headings.direction[i], target(i));
            }
        }
    }

private:
    CellValues strength_;
};

class NeighborTorque final : public Weighted {
public:
    NeighborTorque(const std::string& name, const CellParameter& strength, bool nematic)
        : Weighted(name, strength), nematic_(nematic) {}

    void add_torques(const TissueState& tissue, const Headings& headings,
                     std::vector<double>& torques) override {
        const Mesh& mesh = tissue.mesh;
        const kernels::Values j = strength(tissue);
        for (Index h = 0; h < mesh.n_half_edges(); ++h) {
            if (h < mesh.twins[h] && has_junction(tissue, h)) {
                const Index a = mesh.from(h);
                const Index b = mesh.to(h);
                const Vec2 na = headings.direction[a];
                const Vec2 nb = headings.direction[b];
                const double sine = cross(na, nb) * (nematic_ ? 2.0 * dot(na, nb) : 1.0);
                torques[a] += value_at(j, tissue, a) * sine;
                torques[b] -= value_at(j, tissue, b) * sine;
            }
        }
    }

private:
    bool nematic_;
};

class VelocityTorque final : public Weighted {
public:
    explicit VelocityTorque(const VelocityAlignment& alignment)
        : Weighted("VelocityAlignment", alignment.strength), normalize_(alignment.normalize) {}

    void add_torques(const TissueState& tissue, const Headings& headings,
                     std::vector<double>& torques) override {
        turn_towards(tissue, headings, torques, [&](Index i) {
            const Vec2 v = headings.velocity[i];
            return normalize_ && norm2(v) > 0.0 ? v / norm(v) : v;
        });
    }

private:
    bool normalize_;
};

class ShapeTorque final : public Weighted {
public:
    explicit ShapeTorque(const ShapeAlignment& alignment)
        : Weighted("ShapeAlignment", alignment.strength) {}

    void add_torques(const TissueState& tissue, const Headings& headings,
                     std::vector<double>& torques) override {
        turn_towards(tissue, headings, torques, [&](Index i) {
            const Vec2 axis = long_axis(tissue, i);
            return dot(axis, headings.direction[i]) >= 0.0 ? axis : -axis;
        });
    }
};

class FieldTorque final : public Weighted {
public:
    explicit FieldTorque(const FieldAlignment& alignment)
        : Weighted("FieldAlignment", alignment.strength),
          direction_("FieldAlignment: direction", alignment.direction, Range::finite) {}

    void prepare(const TissueState& tissue) override {
        Weighted::prepare(tissue);
        direction_.prepare(tissue);
    }

    void add_torques(const TissueState& tissue, const Headings& headings,
                     std::vector<double>& torques) override {
        const kernels::Values angles = direction_.view(tissue);
        const Vec2 common = unit_vector(angles.uniform);
        turn_towards(tissue, headings, torques, [&](Index i) {
            const double angle = value_at(angles, tissue, i);
            return angle == angles.uniform ? common : unit_vector(angle);
        });
    }

private:
    CellValues direction_;
};

}  // namespace

std::shared_ptr<Alignment> make_alignment(const PolarAlignment& parameters) {
    return std::make_shared<NeighborTorque>("PolarAlignment", parameters.strength, false);
}
std::shared_ptr<Alignment> make_alignment(const NematicAlignment& parameters) {
    return std::make_shared<NeighborTorque>("NematicAlignment", parameters.strength, true);
}
std::shared_ptr<Alignment> make_alignment(const VelocityAlignment& parameters) {
    return std::make_shared<VelocityTorque>(parameters);
}
std::shared_ptr<Alignment> make_alignment(const ShapeAlignment& parameters) {
    return std::make_shared<ShapeTorque>(parameters);
}
std::shared_ptr<Alignment> make_alignment(const FieldAlignment& parameters) {
    return std::make_shared<FieldTorque>(parameters);
}

}  // namespace avmcore
