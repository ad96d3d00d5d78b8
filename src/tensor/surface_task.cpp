#include "tensor/surface_task.h"

#include <algorithm>

#include "tensor/cell_fitter.h"
#include "tensor/penalty_choice.h"

namespace knotwise {
namespace {

// Up to this SurfaceFit::inflation, the cells hold enough data to do without a penalty.
constexpr double kMostInflation = 300;
// The share of the balancing penalty that keeps empty cells harmless during a search.
constexpr double kLightPenalty = 1e-4;
// Degrees of freedom: those that a placed knot uses, with the noise that its search has fitted,
// and those that a penalty must save to be worth having.
constexpr double kKnotDf = 3;
constexpr double kPenaltyDf = 2;
// Coefficients for each observation, at the start of a search and for penalised even knots.
constexpr double kSearchShare = 0.4;
constexpr double kRivalShare = 0.8;
// A light penalty above this share of the residuals is divided by kLightening, this often at most.
constexpr double kMostRoughnessShare = 0.1;
constexpr double kLightening = 1000;
constexpr int kMostLightenings = 3;
// A penalty of this many times the field's resolution may be rounding alone.
constexpr double kRoughnessRounding = 10;
// Where noise has already chosen the knots, or steps are dear, a step of the last polish must gain
// this share of its variance.
constexpr double kRoughPolish = 0.5;

class SurfaceRun {
 public:
  SurfaceRun(Fitter& fitter, const SurfaceTask& task, const Control& control)
      : fitter_(fitter),
        field_(fitter.field()),
        task_(task),
        control_(control),
        noise_{task.dispersion, task.least_variance},
        search_(new_search()) {}

  SurfaceReport run() {
    // Only a penalty that was asked for may bridge given knots that have no data under them.
    const std::array<int, 2> bare = undetermined(search_.mesh);
    if (task_.smoothing != Smoothing::kGcv && std::max(bare[0], bare[1]) >= 0) {
      return {search_.mesh, {}, Status::kNothingToMove, 0, bare};
    }
    const bool searched = asks(TaskKind::kAutomatic) || asks(TaskKind::kCount);
    if (searched) search_knots();
    const Status found = search_.status;
    if (task_.smoothing != Smoothing::kGiven) settle_penalties(search_.mesh);
    const bool smooth =
        task_.smoothing == Smoothing::kIfBetter && found != Status::kMaxKnots && rival_wins();

    CellFitter shaped(field_, task_.shape);
    Fitter& last = task_.shape.empty() ? fitter_ : shaped;
    const bool rough = asks(TaskKind::kAutomatic) || (searched && !task_.shape.empty());
    if (!smooth) search_.polish(last, rough ? kRoughPolish : 0);
    if (task_.smoothing >= Smoothing::kIfNeeded && search_.count() > 0 && is_plain(search_.mesh)) {
      if (!is_steady(fitter_.fit(search_.mesh))) choose_penalties(fitter_, noise_, search_.mesh);
    }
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
    return {fitter_, task_.axes, control_, noise_,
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

  // The score of the knots that a search found, with the penalties that they would get.
  double merit(const MeshSearch& search) {
    for (int axis = 0; axis < 2; ++axis) {
      const AxisRequest& request = task_.axes[axis];
      if (request.task == TaskKind::kCount && search.count(axis) != request.count) return kInfinity;
    }
    Mesh mesh = search.mesh;
    settle_penalties(mesh);
    return surface_score(field_, noise_, fitter_.fit(mesh), kKnotDf * search.count());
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
    const double score =
        surface_score(field_, noise_, choose_penalties(fitter_, noise_, penalized), kPenaltyDf);
    if (!is_steady(plain) || score < surface_score(field_, noise_, plain, 0)) mesh = penalized;
  }

  // Whether a penalised surface on even knots predicts better; if so it takes over.
  bool rival_wins() {
    if (search_.count() == 0) return false;
    MeshSearch rival = new_search();
    rival.spread(kRivalShare);
    if (std::max(rival.count(0), rival.count(1)) > control_.max_knots) return false;
    const double score =
        surface_score(field_, noise_, choose_penalties(fitter_, noise_, rival.mesh), kPenaltyDf);
    if (!(score <
          surface_score(field_, noise_, fitter_.fit(search_.mesh), kKnotDf * search_.count())))
      return false;
    search_.mesh = rival.mesh;
    return true;
  }

  Fitter& fitter_;
  const Field& field_;
  const SurfaceTask& task_;
  const Control& control_;
  NoiseLevel noise_;
  MeshSearch search_;
};

}  // namespace

SurfaceReport run_surface(Fitter& fitter, const SurfaceTask& task, const Control& control) {
  return SurfaceRun(fitter, task, control).run();
}

}  // namespace knotwise
