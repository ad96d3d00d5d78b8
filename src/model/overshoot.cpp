#include "model/overshoot.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "select/constants.h"
#include "select/score.h"
#include "spline/roots.h"
#include "tensor/evaluate.h"

namespace knotwise {
namespace {

constexpr double kAllowedFactor = 3;
// A surface is looked at on so many steps along each axis.
constexpr int kLines = 64;

double larger(double a, double b) { return std::abs(b) > std::abs(a) ? b : a; }

// The nearest rows with weight to the left and the right of x; -1 where there is none.
std::array<int, 2> rows_beside(double x, const Observations& rows) {
  const int right = rows.position_above(std::nextafter(x, -kInfinity), 0);
  const auto nearest = [&](int position, int step) {
    for (; position >= 0 && position < rows.size; position += step) {
      if (rows.weight_at(position) > 0) return rows.row_at(position);
    }
    return -1;
  };
  return {nearest(right - 1, -1), nearest(right, 1)};
}

// A turn of one term, as seen from a row beside it.
struct Rise {
  double from;  // the linear predictor of the row
  double by;
};

// Takes the rises from both sides, and the response further from zero of the two.
using TurnMeasure = std::function<double(const std::array<Rise, 2>&, double response)>;

// The greatest measure among the turns of a curve that lie between rows.
double worst_turn(const Term& term, const Smooth& smooth, const Data& data, const Vector& eta,
                  const TurnMeasure& measure) {
  if (term.level() == Level::kOwn) return 0;
  const Variable& variable = term.variables()[0];
  const Observations rows{variable.x, data.y, variable.by != nullptr ? variable.by : data.w,
                          variable.order, data.size};
  const Axis& axis = smooth.axes[0];
  const Pieces curve(axis.wraps ? Cycle(axis.tau, axis.degree).opened(smooth.coef)
                                : Spline{axis.degree, axis.tau, smooth.coef});
  double worst = 0;
  for (const Extremum& turn : find_extrema(curve)) {
    const auto [left, right] = rows_beside(turn.x, rows);
    if (left < 0 || right < 0) continue;
    const auto rise_from = [&](int row) {
      double height = 0;
      curve.evaluate(rows.x + row, 1, 0, Extrapolation::kConstant, &height, 1);
      return Rise{eta[row], turn.y - height};
    };
    worst = std::max(
        worst, measure({rise_from(left), rise_from(right)}, larger(rows.y[left], rows.y[right])));
  }
  return worst;
}

double overshoot_at(const std::array<Rise, 2>& rises, double response, const Loss& loss) {
  const double ceiling = loss.link_of(kAllowedFactor * response);
  const double allowed = ceiling - loss.link_of(response);
  if (!std::isfinite(allowed) || allowed == 0) return 0;
  double overshoot = kInfinity;
  for (const Rise& rise : rises)
    overshoot =
        std::min({overshoot, rise.by / allowed - 1, (rise.from + rise.by - ceiling) / allowed});
  return overshoot;
}

// Of the highest point on a grid, over the highest at the rows.
double surface_overshoot(const Term& term, const Smooth& smooth, const Data& data, const Loss& loss,
                         const Vector& eta, double largest) {
  const double ceiling = loss.link_of(kAllowedFactor * largest);
  const double allowed = ceiling - loss.link_of(largest);
  if (!std::isfinite(allowed) || allowed == 0) return 0;
  std::array<Vector, 2> lines;
  for (int side = 0; side < 2; ++side) {
    const Vector& tau = smooth.axes[side].tau;
    for (int line = 0; line <= kLines; ++line)
      lines[side].push_back(tau.front() + (tau.back() - tau.front()) * line / kLines);
  }
  Vector grid(lines[0].size() * lines[1].size());
  evaluate_grid(smooth.probers(), smooth.coef.data(), lines[0], lines[1], grid.data());
  Vector heights(data.size, 0.0);
  add_term(term, smooth, 1, 1, heights);
  const auto is_lower = [&](double a, double b) { return a / allowed < b / allowed; };
  int top = -1;
  for (int row = 0; row < data.size; ++row) {
    if (data.weight(row) > 0 && (top < 0 || is_lower(heights[top], heights[row]))) top = row;
  }
  const double rise = *std::max_element(grid.begin(), grid.end(), is_lower) - heights[top];
  return std::max(std::min(rise / allowed - 1, (eta[top] + rise - ceiling) / allowed), 0.0);
}

}  // namespace

double overshoot_of(const Model& model, const Loss& loss, const State& state, Against against) {
  if (!loss.is_family()) return 0;
  const Data& data = model.data;
  double sum = 0;
  double largest = 0;
  for (int row = 0; row < data.size; ++row) {
    sum += data.weight(row) * data.y[row];
    if (data.weight(row) > 0) largest = larger(largest, data.y[row]);
  }
  // Where the family's range ends below this, as for shares, so does the harm of a swing.
  if (!std::isfinite(loss.link_of(kAllowedFactor))) return 0;
  const double reference =
      against == Against::kLargestResponse ? largest : sum / sum_of_weights(data.w, data.size);
  double overshoot = 0;
  for (int term = 0; term < length(model.terms); ++term) {
    const Smooth& smooth = state.estimate.smooths[term];
    if (smooth.axes.size() > 1) {
      // An empty corner is no fault of the knots, so it is reported but not held against them.
      if (against == Against::kLargestResponse)
        overshoot = std::max(overshoot, surface_overshoot(*model.terms[term], smooth, data, loss,
                                                          state.at.eta, largest));
      continue;
    }
    const auto measure = [&](const std::array<Rise, 2>& rises, double response) {
      return overshoot_at(rises, larger(reference, response), loss);
    };
    overshoot =
        std::max(overshoot, worst_turn(*model.terms[term], smooth, data, state.at.eta, measure));
  }
  return overshoot;
}

double swing_of(const Model& model, const State& state) {
  const Vector responses = used_responses(model.data);
  const Range range(responses.data(), length(responses));
  const auto measure = [&](const std::array<Rise, 2>& rises, double /*response*/) {
    const auto& [left, right] = rises;
    return std::min(range.excursion(left.from + left.by), range.excursion(right.from + right.by)) -
           kWideExcursion;
  };
  double swing = 0;
  for (int term = 0; term < length(model.terms); ++term) {
    const Smooth& smooth = state.estimate.smooths[term];
    if (smooth.axes.size() > 1 || !model.terms[term]->needs_search()) continue;
    swing =
        std::max(swing, worst_turn(*model.terms[term], smooth, model.data, state.at.eta, measure));
  }
  return swing;
}

}  // namespace knotwise
