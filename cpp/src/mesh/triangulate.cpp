#include "mesh/triangulate.hpp"

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Spatial_sort_traits_adapter_2.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>
#include <CGAL/property_map.h>
#include <CGAL/spatial_sort.h>

#include <numeric>

namespace avmcore {
namespace {

struct Side {
    bool known = false;
    bool inside = false;
};

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Vertex = CGAL::Triangulation_vertex_base_with_info_2<Index, Kernel>;
using Face = CGAL::Constrained_triangulation_face_base_2<
    Kernel, CGAL::Triangulation_face_base_with_info_2<Side, Kernel>>;
using Delaunay = CGAL::Constrained_Delaunay_triangulation_2<
    Kernel, CGAL::Triangulation_data_structure_2<Vertex, Face>,
    CGAL::No_constraint_intersection_requiring_constructions_tag>;

/// Spreads outwards from the infinite face, changing sides at each constraint.
void mark_sides(Delaunay& delaunay) {
    std::vector<Delaunay::Face_handle> front{delaunay.infinite_face()};
    front.back()->info().known = true;
    while (!front.empty()) {
        const Delaunay::Face_handle face = front.back();
        front.pop_back();
        for (int k = 0; k < 3; ++k) {
            if (Side& side = face->neighbor(k)->info(); !side.known) {
                side = {true, face->info().inside != face->is_constrained(k)};
                front.push_back(face->neighbor(k));
            }
        }
    }
}

}  // namespace

Triangles triangulate(const std::vector<Vec2>& points,
                      const std::vector<std::array<Index, 2>>& constraints) {
    Triangles result;
    std::vector<Kernel::Point_2> sites;
    sites.reserve(points.size());
    for (const Vec2 r : points) {
        sites.emplace_back(r.x, r.y);
    }
    std::vector<std::size_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    using SortTraits =
        CGAL::Spatial_sort_traits_adapter_2<Kernel,
                                            CGAL::Pointer_property_map<Kernel::Point_2>::type>;
    CGAL::spatial_sort(order.begin(), order.end(), SortTraits(CGAL::make_property_map(sites)));

    Delaunay delaunay;
    std::vector<Delaunay::Vertex_handle> vertices(points.size());
    Delaunay::Face_handle hint;
    for (const std::size_t i : order) {
        const std::size_t before = delaunay.number_of_vertices();
        vertices[i] = delaunay.insert(sites[i], hint);
        if (delaunay.number_of_vertices() == before) {
            result.duplicate = {vertices[i]->info(), static_cast<Index>(i)};
            return result;
        }
        vertices[i]->info() = static_cast<Index>(i);
        hint = vertices[i]->face();
    }
    if (delaunay.dimension() < 2) {
        return result;
    }

    for (std::size_t c = 0; c < constraints.size(); ++c) {
        const Delaunay::Vertex_handle from = vertices[constraints[c][0]];
        const Delaunay::Vertex_handle to = vertices[constraints[c][1]];
        try {
            delaunay.insert_constraint(from, to);
        } catch (const Delaunay::Intersection_of_constraints_exception&) {
            result.broken_constraint = static_cast<Index>(c);
            return result;
        }
        Delaunay::Vertex_handle reached;
        Delaunay::Face_handle face;
        int index = 0;
        if (delaunay.includes_edge(from, to, reached, face, index) && reached != to) {
            result.broken_constraint = static_cast<Index>(c);
            result.point_on_constraint = reached->info();
            return result;
        }
    }

    mark_sides(delaunay);
    for (const Delaunay::Face_handle face : delaunay.finite_face_handles()) {
        for (int k = 0; k < 3; ++k) {
            result.corners.push_back(face->vertex(k)->info());
        }
        result.inside.push_back(face->info().inside);
    }
    return result;
}

}  // namespace avmcore
