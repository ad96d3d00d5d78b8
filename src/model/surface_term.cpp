#include "model/surface_term.h"

#include <algorithm>
#include <cmath>

#include "model/term_basis.h"
#include "select/constants.h"
#include "tensor/cell_fitter.h"
#include "tensor/evaluate.h"
#include "tensor/grid_fitter.h"
#include "tensor/surface_system.h"

namespace knotwise {
namespace {

// The axes alone, for what does not depend on the data.
class Lattice : public Field {
 public:
  using Field::Field;
  void add_strip(const Strip& /*strip*/, const Held& /*other*/, double* /*cells*/) const override {}
};

// Returns the distinct values with weight, and gives each such row its site.
Vector number_sites(const Variable& variable, const double* weights, Indices& site) {
  Vector sites;
  site.assign(variable.size, 0);
  for (int position = 0; position < variable.size; ++position) {
    const int row = variable.row_at(position);
    if (weights != nullptr && weights[row] == 0) continue;
    if (sites.empty() || variable.x[row] > sites.back()) sites.push_back(variable.x[row]);
    site[row] = length(sites);
  }
  site.erase(std::remove(site.begin(), site.end(), 0), site.end());
  return sites;
}

bool fill_crossings(const std::array<Indices, 2>& site) {
  const std::size_t width = *std::max_element(site[0].begin(), site[0].end());
  if (width * *std::max_element(site[1].begin(), site[1].end()) != site[0].size()) return false;
  std::vector<bool> filled(site[0].size());
  for (std::size_t row = 0; row < filled.size(); ++row) {
    const std::size_t crossing = (site[1][row] - 1) * width + site[0][row] - 1;
    if (filled[crossing]) return false;
    filled[crossing] = true;
  }
  return true;
}

Failure failure_of(const SurfaceReport& report, const SurfaceTask& task, const Smooth& smooth) {
  using Kind = Failure::Kind;
  for (int side = 0; side < 2; ++side) {
    if (report.undetermined[side] >= 0)
      return {Kind::kUndetermined, 0, side, report.undetermined[side], {}};
  }
  if (report.status == Status::kNoRoom && task.axes[0].task == TaskKind::kOptimize)
    return {Kind::kSpacing, 0, -1, -1, {}};
  if (report.fit.outcome == Outcome::kSingular) return {Kind::kUndetermined, 0, -1, -1, {}};
  if (report.fit.outcome == Outcome::kInfeasible) return {Kind::kShape, 0, -1, -1, {}};
  for (int side = 0; side < 2; ++side) {
    const AxisRequest& axis = task.axes[side];
    if (axis.task == TaskKind::kCount && length(smooth.axes[side].placed) != axis.count)
      return {Kind::kCount, 0, side, -1, {}};
  }
  return {};
}

}  // namespace

bool fills_grid(const Variable& x, const Variable& y) {
  std::array<Indices, 2> site;
  number_sites(x, nullptr, site[0]);
  number_sites(y, nullptr, site[1]);
  return fill_crossings(site);
}

// The term as the tensor code sees it, with the axes in the order of its TermBasis.
class SurfaceTerm::View {
 public:
  View(const SurfaceTerm& term, bool turned) : term_(term), side_{turned ? 1 : 0, turned ? 0 : 1} {}

  Mesh mesh(const Smooth& smooth) const {
    const auto ruling = [&](int side) {
      return Ruling{smooth.axes[side].tau, smooth.axes[side].lambda / term_.density_};
    };
    return {ruling(side_[0]), ruling(side_[1])};
  }

  static Vector coef(const Smooth& smooth) {
    return TermBasis(smooth, false).variables_of(smooth.coef);
  }

  const Field& lattice() { return keep(std::make_unique<Lattice>(margin(0), margin(1))); }

  // A Grid if `is_grid()`. `z` must outlive the result, which lasts as long as this.
  const Field& field(const double* z, const double* w) {
    if (term_.is_crossed_) return keep(std::make_unique<Grid>(margin(0), margin(1), z));
    const Indices& first = term_.site_[side_[0]];
    const Indices& second = term_.site_[side_[1]];
    z_.resize(first.size());
    if (is_grid(w)) {
      for (int row = 0; row < length(z_); ++row)
        z_[(second[row] - 1) * margin(0).size() + first[row] - 1] = z[row];
      return keep(std::make_unique<Grid>(margin(0), margin(1), z_.data()));
    }
    Vector weights(first.size());
    for (int row = 0, kept = 0; row < term_.rows_; ++row) {
      if (term_.prior_ != nullptr && term_.prior_[row] == 0) continue;
      z_[kept] = z[row];
      weights[kept++] = weight_of(w, row);
    }
    const ScatteredRows rows{{first.data(), second.data()}, z_.data(), weights.data(), length(z_)};
    return keep(std::make_unique<Scatter>(margin(0), margin(1), rows));
  }

  bool is_grid(const double* w) const { return term_.fills_grid_ && w == nullptr; }
  int side(int position) const { return side_[position]; }

 private:
  const Margin& margin(int position) const { return *term_.margins_[side_[position]]; }

  const Field& keep(std::unique_ptr<Field> field) {
    field_ = std::move(field);
    field_->set_density(term_.density_);
    return *field_;
  }

  const SurfaceTerm& term_;
  std::array<int, 2> side_;
  Vector z_;
  std::unique_ptr<Field> field_;
};

SurfaceTerm::SurfaceTerm(const Data& data, const Variable& x, const Variable& y, SurfaceOffer offer)
    : Term({x, y}),
      offer_(std::move(offer)),
      rows_(data.size),
      prior_(data.w),
      is_crossed_(x.size != data.size) {
  for (int side = 0; side < 2; ++side) {
    const Variable& variable = variables()[side];
    Vector sites = is_crossed_ ? Vector(variable.x, variable.x + variable.size)
                               : number_sites(variable, prior_, site_[side]);
    margins_[side] = std::make_unique<Margin>(std::move(sites), offer_.degree[side],
                                              offer_.lower[side], offer_.upper[side]);
  }
  if (is_crossed_) return;
  const double crossings = static_cast<double>(margins_[0]->size()) * margins_[1]->size();
  density_ = offer_.weight_unit * sum_of_weights(prior_, rows_) / crossings;
  fills_grid_ = prior_ == nullptr && fill_crossings(site_);
}

TaskKind SurfaceTerm::placing() const {
  const auto asks = [&](TaskKind task) {
    return offer_.task.axes[0].task == task || offer_.task.axes[1].task == task;
  };
  if (asks(TaskKind::kOptimize)) return TaskKind::kOptimize;
  return asks(TaskKind::kAutomatic)
             ? TaskKind::kAutomatic
             : (asks(TaskKind::kCount) ? TaskKind::kCount : TaskKind::kGiven);
}

bool SurfaceTerm::needs_search() const {
  return placing() == TaskKind::kAutomatic || placing() == TaskKind::kCount || chooses_lambda();
}

Smooth SurfaceTerm::start() const {
  Smooth smooth;
  for (int side = 0; side < 2; ++side) {
    const AxisRequest& axis = offer_.task.axes[side];
    smooth.axes.push_back(axis_on(axis.fixed, axis.start, offer_.lower[side], offer_.upper[side],
                                  offer_.degree[side], axis.lambda));
  }
  return smooth;
}

Proposal SurfaceTerm::run(SurfaceTask task, const TermData& response,
                          const Control& control) const {
  View view(*this, false);
  const Field& field = view.field(response.y, response.w);
  std::unique_ptr<Fitter> fitter;
  if (view.is_grid(response.w)) {
    fitter = std::make_unique<GridFitter>(static_cast<const Grid&>(field));
  } else {
    fitter = std::make_unique<CellFitter>(field, SurfaceShape());
  }
  for (AxisRequest& axis : task.axes) axis.lambda /= density_;
  task.dispersion = response.dispersion;
  const SurfaceReport report = run_surface(*fitter, task, control);

  Proposal proposal;
  Smooth& smooth = proposal.smooth;
  for (int side = 0; side < 2; ++side) {
    smooth.axes.push_back(
        {offer_.degree[side], report.mesh[side].tau, report.mesh[side].lambda * density_, {}});
    if (report.status != Status::kSmoothWins) mark_placed(task.axes[side].fixed, smooth.axes[side]);
  }
  proposal.failure = failure_of(report, task, smooth);
  if (proposal.failure) return proposal;
  smooth.coef = report.fit.coef;
  for (double& coef : smooth.coef) coef += field.centre();
  tidy(smooth);
  smooth.df = report.fit.df;
  smooth.roughness = report.fit.roughness;
  smooth.active.resize(report.fit.active);
  smooth.status = report.status;
  smooth.iterations = report.iterations;
  smooth.sparse = report.sparse;
  proposal.rss = rss_of(smooth, response);
  return proposal;
}

// From the residuals: moments give it only to 1e-15 of the total sum of squares.
double SurfaceTerm::rss_of(const Smooth& smooth, const TermData& response) const {
  const Probers probers = smooth.probers();
  const Variable& x = variables()[0];
  const Variable& y = variables()[1];
  // A grid goes by blocks of lines, so that it needs no second copy of the heights.
  constexpr int kLinesPerBlock = 64;
  const int block = is_crossed_ ? x.size * std::min(y.size, kLinesPerBlock) : rows_;
  Vector values(block);
  double rss = 0;
  for (int first = 0, count = 0; first < rows_; first += count) {
    count = std::min(block, rows_ - first);
    if (is_crossed_) {
      const double* lines = y.x + first / x.size;
      evaluate_grid(probers, smooth.coef.data(), {x.x, x.x + x.size},
                    {lines, lines + count / x.size}, values.data());
    } else {
      evaluate_points(probers, smooth.coef.data(), x.x, y.x, rows_, values.data());
    }
    for (int row = first; row < first + count; ++row) {
      const double weight = weight_of(response.w, row);
      rss += weight * square(response.y[row] - values[row - first]);
    }
  }
  return rss;
}

// The factors are by row.
NoiseFit SurfaceTerm::noise_of(const Smooth& smooth, const TermData& response) const {
  Vector values(rows_);
  evaluate_points(smooth.probers(), smooth.coef.data(), variables()[0].x, variables()[1].x, rows_,
                  values.data());
  Vector residuals;
  Vector weights;
  Indices rows;
  for (int row = 0; row < rows_; ++row) {
    const double weight = weight_of(response.w, row);
    if (weight == 0) continue;
    rows.push_back(row);
    weights.push_back(weight);
    residuals.push_back(std::sqrt(weight) * (response.y[row] - values[row]));
  }
  const double rounding = kExactShare * square(Range(response.y, rows_).width());
  NoiseFit learnt =
      learn_unordered(residuals, weights, std::max(response.dispersion.floor(), rounding));
  if (learnt.factors.empty()) return learnt;
  values.assign(rows_, 1.0);
  for (int at = 0; at < length(rows); ++at) values[rows[at]] = learnt.factors[at];
  learnt.factors = std::move(values);
  return learnt;
}

// As for a curve, wild rows earn no knots, and the fit on the knots is the plain one.
Proposal SurfaceTerm::run_robustly(const TermData& response, const Control& control) const {
  Proposal first = run(offer_.task, response, control);
  if (first.failure) return first;
  // Free knots may have hidden an outlier, which a penalised surface shows.
  SurfaceTask task = offer_.task;
  task.smoothing = Smoothing::kOnly;
  Proposal guide = first.smooth.placed() > 0 ? run(task, response, control) : first;
  Smooth chosen = guide.failure ? first.smooth : guide.smooth;
  Noise noise;
  for (int round = 0; round < kMostRelearnings; ++round) {
    NoiseFit learnt = noise_of(chosen, response);
    if (learnt.factors.empty()) return first;
    noise = learnt.noise;
    Vector& weights = learnt.factors;
    for (int row = 0; response.w != nullptr && row < rows_; ++row) weights[row] *= response.w[row];
    Proposal again = run(offer_.task, {response.y, weights.data(), response.dispersion}, control);
    if (again.failure) return first;
    chosen = std::move(again.smooth);
  }
  task.smoothing = offer_.task.smoothing;
  for (int side = 0; side < 2; ++side) {
    task.axes[side].task = TaskKind::kGiven;
    task.axes[side].fixed = interior_knots(chosen.axes[side].tau, chosen.axes[side].degree);
  }
  Proposal plain = run(task, response, control);
  if (plain.failure) return first;
  for (int side = 0; side < 2; ++side) plain.smooth.axes[side].placed = chosen.axes[side].placed;
  plain.smooth.status = chosen.status;
  plain.smooth.iterations = chosen.iterations;
  plain.smooth.noise = noise;
  return plain;
}

Proposal SurfaceTerm::search(const TermData& response, const Control& control) const {
  constexpr double kBilinear = 4;
  // Weights would cost a grid its speed and its size.
  const bool is_grid = fills_grid_ && response.w == nullptr;
  if (placing() == TaskKind::kAutomatic) {
    Proposal chosen =
        is_grid ? run(offer_.task, response, control) : run_robustly(response, control);
    if (!chosen.failure) chosen.smooth.charge_search(kBilinear);
    return chosen;
  }
  // Whether given knots need a penalty is a matter of where the rows are, and not of their means.
  if (placing() == TaskKind::kGiven && offer_.task.smoothing == Smoothing::kIfNeeded &&
      response.w != prior_) {
    Proposal plain = run(offer_.task, {response.y, prior_, response.dispersion}, control);
    if (plain.failure || plain.smooth.axes[0].lambda + plain.smooth.axes[1].lambda == 0)
      return plain;
  }
  return run(offer_.task, response, control);
}

Proposal SurfaceTerm::move(const Smooth& from, const TermData& response,
                           const Control& control) const {
  SurfaceTask task = offer_.task;
  task.smoothing = Smoothing::kGiven;
  for (int side = 0; side < 2; ++side) {
    task.axes[side].task = TaskKind::kOptimize;
    task.axes[side].start = from.axes[side].placed_values();
    task.axes[side].lambda = from.axes[side].lambda;
  }
  return run(task, response, control);
}

Skyline SurfaceTerm::penalty(const Smooth& smooth) const {
  View view(*this, is_turned(smooth));
  return surface_penalty(view.lattice(), view.mesh(smooth));
}

// The products of what each axis ignores: a line, or at degree 1 a constant.
int SurfaceTerm::unpenalised(const Smooth& smooth) const {
  int product = 1;
  for (const Axis& axis : smooth.axes)
    product *= axis.lambda > 0 && axis.degree > 0 ? std::min(axis.degree, 2) : axis.size();
  return product;
}

Skyline SurfaceTerm::information(const Smooth& smooth, const double* weights,
                                 int /*threads*/) const {
  View view(*this, is_turned(smooth));
  const Vector no_response(rows_, 0.0);
  return surface_information(view.field(no_response.data(), weights), view.mesh(smooth),
                             View::coef(smooth),
                             {smooth.axes[view.side(0)].placed, smooth.axes[view.side(1)].placed});
}

void SurfaceTerm::constrain(const Smooth& smooth, bool /*with_knots*/, double scale,
                            Constraints& rows, std::vector<Condition>& conditions) const {
  const SurfaceShape& shape = offer_.task.shape;
  if (shape.empty()) return;
  View view(*this, is_turned(smooth));
  surface_constraints(view.lattice(), view.mesh(smooth),
                      {{shape.slope[view.side(0)], shape.slope[view.side(1)]}, shape.nonnegative},
                      View::coef(smooth), scale, rows);
  conditions.assign(1, {});
}

void SurfaceTerm::tidy(Smooth& smooth) const {
  const SurfaceShape& shape = offer_.task.shape;
  Vector& coef = smooth.coef;
  const int width = smooth.axes[0].size();
  for (int side = 0; side < 2; ++side) {
    const int step = side == 0 ? 1 : width;
    for (int at = step; shape.slope[side] != 0 && at < length(coef); ++at) {
      const bool has_neighbour = side == 1 || at % width > 0;
      if (has_neighbour && shape.slope[side] * (coef[at] - coef[at - step]) < 0)
        coef[at] = coef[at - step];
    }
  }
  for (int at = 0; shape.nonnegative && at < length(coef); ++at) coef[at] = std::max(coef[at], 0.0);
}

}  // namespace knotwise
