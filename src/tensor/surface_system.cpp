#include "tensor/surface_system.h"

#include "tensor/knot_terms.h"

namespace knotwise {
namespace {

// The held axis of a CellSystem runs fastest, so y is the main one.
constexpr int kMain = 1;

CellSolution unsolved(const Field& field, const Mesh& mesh) {
  CellSolution solution;
  field.margin(kMain).build(mesh[kMain], nullptr, 0, solution.main);
  return solution;
}

}  // namespace

Skyline surface_penalty(const Field& field, const Mesh& mesh) {
  Skyline penalty;
  CellSystem(field, kMain, mesh[0], {}).assemble(unsolved(field, mesh), false, penalty);
  return penalty;
}

void surface_constraints(const Field& field, const Mesh& mesh, const SurfaceShape& shape,
                         const Vector& coef, double scale, Constraints& rows) {
  shape_rows(shape, {0, count_coef(mesh[0].tau, field.margin(0).degree()), 0}, coef, scale, rows);
}

Skyline surface_information(const Field& field, const Mesh& mesh, const Vector& coef,
                            const std::array<Indices, 2>& free) {
  const CellSystem system(field, kMain, mesh[0], {});
  CellSolution solution = unsolved(field, mesh);
  system.gather(nullptr, solution);
  solution.coef = coef;
  for (double& value : solution.coef) value -= field.centre();
  Skyline band;
  system.assemble(solution, true, band);
  const KnotTerms terms(system, solution, {free[kMain], free[0]}, KnotColumn::kExact);
  return terms.bordered(band, length(free[kMain]));
}

}  // namespace knotwise
