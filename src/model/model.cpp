#include "model/model.h"

#include <algorithm>

namespace knotwise {
namespace {

// A penalty that outweighs the data by this much leaves them no digits.
constexpr double kDrowning = 1e12;

double dominance(const Term& term, Smooth smooth, int side, double total_weight) {
  if (smooth.axes[side].lambda == 0) return 0;
  const double lambda = smooth.axes[side].lambda;
  for (Axis& axis : smooth.axes) axis.lambda = 0;
  smooth.axes[side].lambda = 1;
  const Skyline penalty = term.penalty(smooth);
  Vector diagonal;
  for (int i = 0; i < penalty.size(); ++i) diagonal.push_back(penalty.at(i, i));
  const auto middle = diagonal.begin() + penalty.size() / 2;
  std::nth_element(diagonal.begin(), middle, diagonal.end());
  return std::min(lambda * (*middle * penalty.size() / total_weight),
                  std::numeric_limits<double>::max());
}

}  // namespace

bool ease_penalty(const Model& model, double total_weight, std::vector<Smooth>& smooths,
                  double least) {
  double* vastest = nullptr;
  double most = least;
  for (int term = 0; term < length(smooths); ++term) {
    for (int side = 0; side < length(smooths[term].axes); ++side) {
      const double share = dominance(*model.terms[term], smooths[term], side, total_weight);
      if (!(share > most)) continue;
      most = share;
      vastest = &smooths[term].axes[side].lambda;
    }
  }
  if (vastest == nullptr || *vastest == kInfinity) return false;
  *vastest *= std::min(0.01, kDrowning / most);
  return true;
}

}  // namespace knotwise
