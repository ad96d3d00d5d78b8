#include "tensor/surface_task.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"
#include "tensor/cell_fitter.h"
#include "tensor/penalty_choice.h"
#include "tensor/surface_score.h"

namespace knotwise {
namespace {

constexpr double kGreatestExponent = 700;

class SurfaceRun {
 public:
  SurfaceRun(Fitter& fitter, const SurfaceTask& task, const Control& control)
      : fitter_(fitter),
        field_(fitter.field()),
        task_(task),
        control_(control),
        search_(new_search()) {
    if (task.smoothing >= Smoothing::kIfBetter) score_.emplace(fitter, control, task.dispersion);
  }

  SurfaceReport run() {
    // Only a penalty that was asked for may bridge given knots that have no data under them.
    const std::array<int, 2> bare = undetermined(search_.mesh);
    if (task_.smoothing != Smoothing::kGcv && std::max(bare[0], bare[1]) >= 0) {
      return {search_.mesh, {}, Status::kNothingToMove, 0, bare};
    }
    if (task_.smoothing == Smoothing::kOnly) {
      const Mesh even = best_smooth().first;
      return {even, fitter_.fit(even), Status::kSmoothWins};
    }
    const bool searched = asks(TaskKind::kAutomatic) || asks(TaskKind::kCount);
    if (searched) search_knots();
    const Status found = search_.status;
    if (task_.smoothing != Smoothing::kGiven) settle_penalties(search_.mesh);
    const bool may_smooth = score_ && searched && found != Status::kMaxKnots && has_noise();
    const auto [even, even_score] = may_smooth ? best_smooth() : std::pair(Mesh(), kInfinity);
    const auto smooth_wins = [&, rival = even_score] {
      return rival < kInfinity && rival <= figure(search_.mesh, freedom(search_));
    };

    CellFitter shaped(field_, task_.shape);
    Fitter& last = task_.shape.empty() ? fitter_ : shaped;
    const bool rough = asks(TaskKind::kAutomatic) || (searched && !task_.shape.empty());
    bool smooth = smooth_wins();
    if (!smooth) {
      search_.polish(last, rough ? kRoughPolish : 0);
      if (task_.smoothing >= Smoothing::kIfNeeded && search_.count() > 0 &&
          is_plain(search_.mesh) && !is_steady(fitter_.fit(search_.mesh)))
        penalize(search_.mesh);
      smooth = smooth_wins();
    }
    if (smooth) search_.mesh = even;
    const Status status = smooth ? Status::kSmoothWins : overall(found, search_.status);
    SurfaceReport report{search_.mesh, last.fit(search_.mesh), status, search_.iterations};
    report.sparse = is_plain(report.mesh) && !is_steady(report.fit);
    return report;
  }

 private:
  static bool is_plain(const Mesh& mesh) { return mesh[0].lambda == 0 && mesh[1].lambda == 0; }
  static bool is_steady(const SurfaceFit& fit) {
    return fit.solved() && fit.inflation <= kMostInflation;
  }
  bool asks(TaskKind task) const {
    return task_.axes[0].task == task || task_.axes[1].task == task;
  }

  // Which of the reasons for which the search and then the polish stopped describes the result.
  Status overall(Status found, Status polished) const {
    if (found == Status::kMaxKnots) return found;
    if (polished == Status::kMaxIter) return polished;
    if (found == Status::kMaxRounds || found == Status::kMaxSweeps) return found;
    return asks(TaskKind::kAutomatic) ? found : polished;
  }

  MeshSearch new_search() const {
    const bool banded = !fitter_.is_separable() || !task_.shape.empty();
    return {fitter_, task_.axes, control_, task_.dispersion,
            banded ? task_.most_banded_knots : control_.max_knots + 1};
  }

  std::array<int, 2> undetermined(const Mesh& mesh) const {
    std::array<int, 2> found{};
    for (int axis = 0; axis < 2; ++axis) {
      Basis basis;
      field_.margin(axis).build(mesh[axis], nullptr, kFitPivot, basis);
      found[axis] = basis.undetermined;
    }
    return found;
  }

  // A penalty lets the search pass through empty cells, but resists the crowding of knots that a
  // step needs. So where cells can be empty the search runs with and without, and the better wins.
  void search_knots() {
    search_.spread(kSearchShare);
    const bool may_penalize = task_.smoothing != Smoothing::kGiven &&
                              (!fitter_.is_separable() || !fitter_.fit(search_.mesh).solved());
    MeshSearch held = search_;
    search_.search();
    if (!may_penalize) return;
    const Lambdas balance = balancing_lambdas(field_, held.mesh);
    for (int axis = 0; axis < 2; ++axis) held.mesh[axis].lambda = kLightPenalty * balance[axis];
    held.search();
    for (int round = 0; round < kMostLightenings && lighten_penalties(held.mesh); ++round) {
      held.resume();
    }
    // A search that could not begin left only the bare polynomial, which the other has tried to
    // beat.
    if (search_.status == Status::kNoFitAtStart) search_.status = held.status;
    if (merit(held) <= merit(search_)) search_.adopt(held);
  }

  // Whether the search has left a fit, and more than rounding.
  bool has_noise() {
    const SurfaceFit fit = fitter_.fit(search_.mesh);
    return fit.solved() && fit.rss > field_.negligible();
  }

  static Freedom freedom(const MeshSearch& search) {
    return {search.count(), search.count(), search.count() > 0 ? kFreeMargin : 0};
  }

  // The score of a fully automatic fit. Where knots were given or counted, only penalties compete,
  // and by the cross-validation that `lambda = "gcv"` names.
  double figure(const Mesh& mesh, const SurfaceFit& fit, const Freedom& free) {
    return score_ ? (*score_)(mesh, fit, free)
                  : surface_error(field_, task_.dispersion, fit, kKnotDf * free.knots);
  }
  double figure(const Mesh& mesh, const Freedom& free) {
    return figure(mesh, fitter_.fit(mesh), free);
  }

  // Gives the mesh its best penalties, and returns the figure of the fit with them.
  double penalize(Mesh& mesh) {
    double first = kInfinity;
    const auto measure = [&](const Mesh& trial, const SurfaceFit& fit) {
      const double value = figure(trial, fit, {});
      if (!score_ || value == kInfinity) return value;
      if (first == kInfinity) first = value;
      return std::exp(std::min((value - first) / field_.observations(), kGreatestExponent));
    };
    const SurfaceFit fit = choose_penalties(fitter_, measure, mesh);
    return figure(mesh, fit, {});
  }

  // The figure of the knots that a search found, with the penalties that they would get.
  double merit(const MeshSearch& search) {
    for (int axis = 0; axis < 2; ++axis) {
      const AxisRequest& request = task_.axes[axis];
      if (request.task == TaskKind::kCount && search.count(axis) != request.count) return kInfinity;
    }
    Mesh mesh = search.mesh;
    settle_penalties(mesh);
    return figure(mesh, freedom(search));
  }

  // With little noise even a light penalty is much of the objective, and draws knots to itself.
  bool lighten_penalties(Mesh& mesh) {
    const SurfaceFit fit = fitter_.fit(mesh);
    const double harmless =
        std::max(kMostRoughnessShare * fit.rss, kRoughnessRounding * field_.resolution());
    if (!(fit.roughness > harmless)) return false;
    Mesh lighter = mesh;
    for (Ruling& ruling : lighter) ruling.lambda /= kLightening;
    if (!fitter_.fit(lighter).solved() || !fitter_.is_searchable(lighter)) return false;
    mesh = lighter;
    return true;
  }

  void settle_penalties(Mesh& mesh) {
    for (Ruling& ruling : mesh) ruling.lambda = 0;
    const SurfaceFit plain = task_.smoothing == Smoothing::kGcv ? SurfaceFit() : fitter_.fit(mesh);
    const bool exact = plain.rss <= field_.negligible();
    if (is_steady(plain) && (exact || task_.smoothing == Smoothing::kIfNeeded)) return;
    Mesh penalized = mesh;
    const double held = penalize(penalized);
    if (!is_steady(plain) || held < figure(mesh, plain, {})) mesh = penalized;
  }

  // A penalised surface on even knots, with no more of them than make a difference, and its score.
  std::pair<Mesh, double> best_smooth() {
    MeshSearch even = new_search();
    even.spread(kSmoothShare);
    for (int axis = 0; axis < 2; ++axis)
      even.lay(axis, std::min(even.count(axis), control_.max_knots));
    double lowest = penalize(even.mesh);
    std::pair best{even.mesh, lowest};
    while (even.count() > 0 && lowest < kInfinity) {
      for (int axis = 0; axis < 2; ++axis)
        even.lay(axis, even.count(axis) * (kFewerLinesPart - 1) / kFewerLinesPart);
      const double score = figure(even.mesh, {});
      if (!(score <= lowest + kLinesSlack)) break;
      lowest = std::min(lowest, score);
      best = {even.mesh, score};
    }
    return best;
  }

  Fitter& fitter_;
  const Field& field_;
  const SurfaceTask& task_;
  const Control& control_;
  MeshSearch search_;
  std::optional<SurfaceScore> score_;  // of a fully automatic fit
};

}  // namespace

SurfaceReport run_surface(Fitter& fitter, const SurfaceTask& task, const Control& control) {
  return SurfaceRun(fitter, task, control).run();
}

}  // namespace knotwise
