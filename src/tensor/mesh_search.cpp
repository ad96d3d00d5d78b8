#include "tensor/mesh_search.h"

#include <algorithm>
#include <cmath>

#include "search/seed.h"
#include "select/constants.h"

namespace knotwise {
namespace {

double objective_of(const SurfaceFit& fit) {
  return fit.solved() ? fit.rss + fit.roughness : kInfinity;
}

// Of the reasons for which two axes stopped, the one that claims the less.
Status weaker(Status first, Status second) {
  for (const Status status :
       {Status::kMaxIter, Status::kNoFitAtStart, Status::kStalled, Status::kSlowProgress}) {
    if (first == status || second == status) return status;
  }
  return second;
}

}  // namespace

MeshSearch::MeshSearch(Fitter& fitter, std::array<AxisRequest, 2> axes, const Control& control,
                       const Dispersion& noise, int most)
    : fitter_(fitter),
      axes_(std::move(axes)),
      control_(control),
      noise_(noise),
      most_(most),
      spacing_{Spacing(fitter.field().margin(0).sites(), control),
               Spacing(fitter.field().margin(1).sites(), control)} {
  for (int axis = 0; axis < 2; ++axis) {
    const Margin& margin = fitter.field().margin(axis);
    Vector knots = axes_[axis].fixed;
    knots.insert(knots.end(), axes_[axis].start.begin(), axes_[axis].start.end());
    std::sort(knots.begin(), knots.end());
    mesh[axis] = {clamped_knots(knots, margin.lower(), margin.upper(), margin.degree()),
                  axes_[axis].lambda};
  }
}

int MeshSearch::size(int axis) const {
  return count_coef(mesh[axis].tau, fitter_.field().margin(axis).degree());
}

int MeshSearch::count(int axis) const {
  return count_interior(mesh[axis].tau, fitter_.field().margin(axis).degree()) -
         length(axes_[axis].fixed);
}

// The number of knots that can be placed before the axis interpolates.
int MeshSearch::room(int axis) const {
  return std::max(fitter_.field().margin(axis).size() - size(axis) + count(axis), 0);
}

// An axis may use the coefficients that the other leaves.
int MeshSearch::capacity(int axis) const {
  const double share = std::clamp(static_cast<double>(most_) / size(1 - axis), 1.0, kMostBorrowing);
  return std::min(static_cast<int>(share * most_), room(axis));
}

// One more than max_knots, so that the search can tell whether that limit binds.
int MeshSearch::most(int axis) const {
  const double by_data =
      fitter_.field().observations() / 2 / size(1 - axis) - size(axis) + count(axis);
  const int by_sites = std::min(capacity(axis), control_.max_knots + 1);
  return static_cast<int>(std::clamp<double>(by_data, 0, by_sites));
}

bool MeshSearch::is_searched(int axis) const {
  return axes_[axis].task == TaskKind::kAutomatic || axes_[axis].task == TaskKind::kCount;
}

// An axis that needs a knot at nearly every site has features that its sites do not resolve. Moving
// those knots could only trade them for swings between the sites, so they stay evenly spread.
bool MeshSearch::is_full(int axis) const {
  return axes_[axis].task == TaskKind::kAutomatic && room(axis) >= kLeastFullRoom &&
         count(axis) > kFullShare * room(axis);
}

bool MeshSearch::is_affordable(int axis) const {
  const double coefficients = static_cast<double>(size(0)) * size(1);
  if (fitter_.is_separable()) return kGridWork * coefficients * count(axis) <= kMostWork;
  const double band = fitter_.field().margin(axis).degree() * size(1 - axis);
  return coefficients * square(band) / 2 * count(axis) <= kMostWork;
}

// A knot costs what it does in a curve, and each further coefficient that it brings costs twice the
// variance, as in Mallows' Cp: those are not chosen, so they need no allowance for the search.
double MeshSearch::price(int axis) const {
  const Field& field = fitter_.field();
  const double cost =
      Score(control_, field.observations()).knot_cost(static_cast<double>(size(0)) * size(1));
  return std::max((cost + kLeastDfPrice * (size(1 - axis) - 1)) * variance_, field.negligible());
}

void MeshSearch::lay(int axis, int knots) {
  const Margin& margin = fitter_.field().margin(axis);
  const Vector& fixed = axes_[axis].fixed;
  Vector& tau = mesh[axis].tau;
  for (;; knots -= knots / 32 + 1) {
    control_.pulse(count());
    const Vector wanted = quantile_knots(margin.sites(), margin.degree(), knots);
    tau = fixed.empty() ? clamped_knots(wanted, margin.lower(), margin.upper(), margin.degree())
                        : merge_knots(wanted, fixed, spacing_[axis], margin.lower(), margin.upper(),
                                      margin.degree());
    if (spacing_[axis].enforce(tau, free_knots(tau, margin.degree(), fixed))) return;
  }
}

void MeshSearch::spread(double share) {
  const int per_axis = static_cast<int>(std::sqrt(share * fitter_.field().observations()));
  for (int axis = 0; axis < 2; ++axis) {
    if (!is_searched(axis)) continue;
    // An axis with few sites leaves more coefficients to the other.
    const double partner = std::min(std::max(per_axis, 1), fitter_.field().margin(1 - axis).size());
    const double by_data =
        share * fitter_.field().observations() / partner - size(axis) + count(axis);
    const int plenty = static_cast<int>(std::clamp<double>(
        by_data, 0, std::min({(room(axis) + 1) / 2, most_, kMostStartingKnots})));
    const int wanted = axes_[axis].count;
    lay(axis, axes_[axis].task == TaskKind::kCount
                  ? std::min(std::max(plenty, wanted + wanted / 4), room(axis))
                  : plenty);
  }
}

bool MeshSearch::reprice(Fitter& fitter) {
  const SurfaceFit fit = fitter.fit(mesh);
  if (!fit.solved()) return false;
  objective_ = objective_of(fit);
  rss_ = std::max(fit.rss, 0.0);
  variance_ = Score(control_, fitter.field().observations(), noise_)
                  .variance(rss_, fit.df + (kKnotDf - 1) * count());
  return true;
}

// Thins the starting knots until the data determine a fit on them, with the margin of a search.
bool MeshSearch::start() {
  while (!(reprice(fitter_) && fitter_.is_searchable(mesh))) {
    control_.pulse(count());
    const int axis = count(0) > count(1) ? 0 : 1;
    if (count(axis) == 0) return false;
    lay(axis, count(axis) - count(axis) / 4 - 1);
  }
  return true;
}

// Doubles the starting knots of an axis for as long as that pays.
void MeshSearch::refine_start() {
  for (bool grown = true; grown;) {
    grown = false;
    for (int axis = 0; axis < 2; ++axis) {
      const int before = count(axis);
      const int wanted = std::min(2 * before, most(axis));
      if (axes_[axis].task != TaskKind::kAutomatic || wanted < kLeastGrowth * before + 1) continue;
      control_.pulse(count());
      const Vector coarse = mesh[axis].tau;
      const double goal = rss_ - price(axis) * (wanted - before);
      lay(axis, wanted);
      if (count(axis) > before && reprice(fitter_) && rss_ < goal) {
        grown = true;
      } else {
        mesh[axis].tau = coarse;
        reprice(fitter_);
      }
    }
  }
}

std::unique_ptr<AxisModel> MeshSearch::guarded(const Fitter& fitter, int axis, bool forgive) const {
  std::unique_ptr<AxisModel> model = fitter.along(axis, mesh);
  Basis basis;
  const bool present = forgive && fitter.field().margin(axis).build(mesh[axis], nullptr, 0, basis);
  // A swing amplifies noise and misfit alike. On an axis with few sites, it spoils a whole line.
  const int sites = fitter.field().margin(axis).size();
  const double by_site = rss_ / std::max(sites - size(axis), sites / 4 + 1);
  if (control_.min_gap < 0)
    model->guard(std::max(variance_ * size(1 - axis), by_site),
                 present ? basis.swing(fitter.field().weight_ratio()) : 0);
  return model;
}

// Lets `work` change the knots of an axis, unless they would then admit no fit. Says how it ended.
template <class Work>
Status MeshSearch::visit(int axis, Work&& work) {
  if (!is_searched(axis)) return Status::kNoBetterMove;
  const std::unique_ptr<AxisModel> model = guarded(fitter_, axis, false);
  KnotSearch search(*model, spacing_[axis], control_, fitter_.field().margin(axis).degree(),
                    axes_[axis].fixed);
  search.start(mesh[axis].tau);
  work(search);
  if (search.objective() == kInfinity) return Status::kNoFitAtStart;
  mesh[axis].tau = search.tau();
  return search.ran_out() ? Status::kMaxSweeps : Status::kNoBetterMove;
}

void MeshSearch::thin(int axis, KnotSearch& search, double share) {
  const int wanted = axes_[axis].count;
  if (axes_[axis].task == TaskKind::kAutomatic) return search.thin(share * price(axis));
  // A counted axis loses up to half of its knots, however dear, but keeps some to spare.
  const int goal = std::max(wanted + wanted / 2 + 2, search.count() / 2);
  double limit = share * price(axis);
  for (int pass = 0; pass < kMostDoublings && search.count() > goal; ++pass, limit *= 2)
    search.thin(limit, goal);
}

void MeshSearch::improve(int axis, KnotSearch& search) {
  const double worth = price(axis);
  const Stopping brief{kBriefSteps, control_.tolerance, kBriefGain * worth, kInfinity, &control_};
  if (axes_[axis].task == TaskKind::kCount) {
    if (search.resize(axes_[axis].count) && is_affordable(axis)) search.exchange();
    search.polish(brief);
  } else if (is_affordable(axis)) {
    search.settle(worth, std::min(most(axis), search.count() + search.count() / 2 + 4));
  } else {
    search.polish(brief);
    search.thin(worth);
  }
}

void MeshSearch::search() {
  status = Status::kNoFitAtStart;
  if (!start()) return;
  refine_start();
  resume();
}

void MeshSearch::resume() {
  status = Status::kNoFitAtStart;
  if (!reprice(fitter_)) return;
  for (const double share : kThinningShares) {
    for (int axis = 0; axis < 2; ++axis)
      visit(axis, [&](KnotSearch& knots) { thin(axis, knots, share); });
  }
  full_ = {is_full(0), is_full(1)};
  status = take_turns();
  keep_limits();
}

// Improves each axis in turn, until a round changes nothing that matters.
Status MeshSearch::take_turns() {
  for (int round = 0; round < kMostAxisRounds; ++round) {
    const double before = rss_;
    const Mesh earlier = mesh;
    Status ending = Status::kNoBetterMove;
    for (int axis = 0; axis < 2; ++axis) {
      if (full_[axis]) continue;
      const Status turn = visit(axis, [&](KnotSearch& knots) { improve(axis, knots); });
      if (turn != Status::kNoBetterMove) ending = turn;
    }
    if (!reprice(fitter_)) {
      mesh = earlier;
      return Status::kStalled;
    }
    const bool same_counts =
        earlier[0].tau.size() == mesh[0].tau.size() && earlier[1].tau.size() == mesh[1].tau.size();
    const bool steady = same_counts && std::abs(before - rss_) < std::min(price(0), price(1));
    if (round > 0 && steady) return ending;
  }
  return Status::kMaxRounds;
}

// Cuts an automatic axis back to max_knots, and records any limit on its knots that binds.
void MeshSearch::keep_limits() {
  for (int axis = 0; axis < 2; ++axis) {
    if (axes_[axis].task != TaskKind::kAutomatic) continue;
    if (count(axis) > control_.max_knots) {
      visit(axis, [&](KnotSearch& knots) { knots.resize(control_.max_knots); });
      status = Status::kMaxKnots;
    } else if ((full_[axis] || count(axis) >= std::max(most(axis), 1)) &&
               status != Status::kMaxKnots) {
      status = Status::kNoRoom;
    }
  }
}

void MeshSearch::adopt(const MeshSearch& other) {
  mesh = other.mesh;
  status = other.status;
  full_ = other.full_;
}

Indices MeshSearch::movable(int axis) const {
  return free_knots(mesh[axis].tau, fitter_.field().margin(axis).degree(), axes_[axis].fixed);
}

// Moves the knots of one axis downhill. Adds what that gained to `gain`.
Status MeshSearch::descend(const Fitter& fitter, int axis, double share, double& gain) {
  const std::unique_ptr<AxisModel> model = guarded(fitter, axis, true);
  double before = model->evaluate(mesh[axis].tau);
  const bool weak = before == kInfinity;
  if (weak) {
    model->tolerate_weak_pivots();
    before = model->evaluate(mesh[axis].tau);
  }
  if (before == kInfinity) return Status::kNoFitAtStart;
  model->accept();
  const Stopping stopping{control_.max_iter - iterations, control_.tolerance, share * variance_,
                          kInfinity, &control_};
  const Descent descent =
      GaussNewton(*model, spacing_[axis]).minimize(mesh[axis].tau, movable(axis), before, stopping);
  gain += before - descent.objective;
  iterations += descent.iterations;
  // On weak pivots the linearisation itself may be rounding, and then offers no step.
  const bool blind = weak && descent.iterations == 0 && descent.status == Status::kStalled;
  return blind ? Status::kNoFitAtStart : descent.status;
}

Status MeshSearch::descend_in_turn(const Fitter& fitter, double share) {
  const double enough = std::max({std::max(share, kLeastTurnGain) * variance_,
                                  control_.tolerance * rss_, fitter.field().resolution()});
  for (;;) {
    double gain = 0;
    Status ending = Status::kNoRoom;  // unless some axis can move
    for (int axis = 0; axis < 2 && ending != Status::kMaxIter; ++axis) {
      if (movable(axis).empty() || full_[axis]) continue;
      ending = weaker(ending, descend(fitter, axis, share, gain));
    }
    if (!(gain > enough) || ending == Status::kMaxIter) return ending;
  }
}

void MeshSearch::polish(Fitter& fitter, double share) {
  if (count() == 0) return;
  const Mesh given = mesh;
  if (!spacing_[0].enforce(mesh[0].tau, movable(0)) ||
      !spacing_[1].enforce(mesh[1].tau, movable(1))) {
    mesh = given;
    status = Status::kNoRoom;
    return;
  }
  // Knots that break a rule of the user's own are no place to go back to.
  const bool has_rules = control_.min_gap >= 0 || control_.min_ratio > 0;
  const Mesh start = has_rules ? mesh : given;
  const bool spaced = start[0].tau != mesh[0].tau || start[1].tau != mesh[1].tau;
  if (!reprice(fitter)) {
    mesh = start;
    status = Status::kNoFitAtStart;
    return;
  }
  const double before = spaced ? objective_of(fitter.fit(start)) : objective_;
  status = descend_in_turn(fitter, share);
  const bool moved = spaced || iterations > 0;
  if (moved && objective_of(fitter.fit(mesh)) > before + fitter.field().resolution()) {
    mesh = start;
    status = weaker(status, Status::kStalled);
  }
}

}  // namespace knotwise
