#include "approx/fitter.h"

#include "base/interrupt.h"

namespace knotwise::approx {
namespace {

constexpr int kSamplesPerOrder = 6;
constexpr std::size_t kMostStoredFits = 500000;
// On a piece shorter than this share of the interval, a residual that keeps changing its sign is
// taken for noise. On a longer one it may be a wave that the samples do not yet resolve.
constexpr double kShortShare = 1e-3;
// Other points find noise up to about this many times as large as the samples do.
constexpr double kNoiseReach = 4;
// Special functions lose a few digits, so noise up to this many times a polynomial's rounding is
// rounding too. More than that is the user's to hear of.
constexpr double kMostRoundings = 100;
// A measured error is a little above the estimate. Without slack, pieces that were joined for being
// just at rounding would be halved and joined in turn.
constexpr double kVerifiedSlack = 1.5;

// The least-squares fit on even points of [-1, 1] is a sum over the discrete Chebyshev polynomials,
// which are orthogonal there, so no system is solved.
std::vector<Polynomial> even_projector(int samples, int order) {
  std::vector<Polynomial> projector(samples, Polynomial{});
  Polynomial previous{};
  Polynomial current{1};
  double previous_norm = 1;
  Vector values(samples);
  for (int degree = 0; degree < order; ++degree) {
    for (int i = 0; i < samples; ++i) {
      values[i] = horner(current.data(), order, 2.0 * i / (samples - 1) - 1);
    }
    const double norm = dot(values.data(), values.data(), samples);
    Polynomial next{};
    for (int power = 0; power < order; ++power) {
      for (int i = 0; i < samples; ++i) projector[i][power] += current[power] * values[i] / norm;
      next[power] = (power > 0 ? current[power - 1] : 0) - norm / previous_norm * previous[power];
    }
    previous = std::exchange(current, next);
    previous_norm = norm;
  }
  return projector;
}

// Errors that differ only by rounding, as those of a symmetric function do, become equal, so the
// partition does not depend on the units.
double round_up(double error) {
  constexpr double kSteps = 1 << 20;
  int exponent = 0;
  const double fraction = std::frexp(error, &exponent);
  return std::ldexp(std::ceil(fraction * kSteps - 0.01) / kSteps, exponent);
}

}  // namespace

PieceFitter::PieceFitter(Target& target, int degree)
    : target_(target),
      degree_(degree),
      samples_(kSamplesPerOrder * (degree + 1) + 1),
      projector_(even_projector(samples_, degree + 1)) {}

void PieceFitter::prepare(const std::vector<Interval>& intervals) {
  if (fitted_.size() > kMostStoredFits) fitted_.clear();
  std::vector<std::map<Interval, Piece>::iterator> slots;
  Vector x;
  for (const auto& [from, to] : intervals) {
    const auto [slot, is_new] = fitted_.try_emplace({from, to});
    if (!is_new) continue;
    slots.push_back(slot);
    for (int i = 0; i + 1 < samples_; ++i) x.push_back(from + (to - from) * i / (samples_ - 1));
    x.push_back(to);
  }
  if (slots.empty()) return;
  const Vector y = target_(x);
  std::size_t first = 0;
  for (const auto& slot : slots) {
    allow_interrupt();
    slot->second = fit_samples(slot->first, &x[first], &y[first]);
    first += samples_;
  }
}

Piece PieceFitter::fit(const Interval& interval) {
  if (!is_prepared(interval)) prepare({interval});
  Piece piece = fitted_.at(interval);
  if (!holds_one_number(interval)) hear_witnesses(piece);
  piece.error = round_up(piece.error);
  return piece;
}

bool PieceFitter::is_exact(const Piece& piece) const {
  const double rounding = piece.rounding * (piece.verified ? kVerifiedSlack : 1);
  const double local = std::max({rounding, piece.noise, target_.aim()});
  const double residual = std::max(target_.negligible(degree_, local),
                                   std::min(piece.noise, kMostRoundings * piece.rounding));
  return piece.error <= target_.error_of(residual, piece.to - piece.from);
}

// A piece is open on the right, so between neighbouring doubles a constant is exact. This is how a
// jump is resolved.
bool PieceFitter::holds_one_number(const Interval& interval) const {
  const auto [from, to] = interval;
  return to < target_.upper() && std::nextafter(from, to) == to;
}

Piece PieceFitter::fit_samples(const Interval& interval, const double* x, const double* y) const {
  Piece piece{interval.first, interval.second, {y[0]}, 0, 0, 0, {x[0], y[0]}};
  if (holds_one_number(interval)) return piece;
  const Frame frame(piece.from, piece.to);
  // The second pass makes up for x being even only to the nearest double, which matters far from 0.
  for (int pass = 0; pass < 2; ++pass) {
    const Polynomial before = piece.coef;
    Polynomial change{};
    for (int i = 0; i < samples_; ++i) {
      const double residual = y[i] - horner(before.data(), degree_ + 1, frame(x[i]));
      for (int power = 0; power < kMaxOrder; ++power) {
        change[power] += projector_[i][power] * residual;
      }
    }
    for (int power = 0; power <= degree_; ++power) piece.coef[power] += change[power];
  }
  measure(x, y, piece);
  find_floors(x, y, piece);
  return piece;
}

// The L2 norm is taken by Simpson's rule.
void PieceFitter::measure(const double* x, const double* y, Piece& piece) const {
  const Frame frame(piece.from, piece.to);
  double largest = 0;
  double sum = 0;
  for (int i = 0; i < samples_; ++i) {
    const double residual = std::abs(y[i] - horner(piece.coef.data(), degree_ + 1, frame(x[i])));
    sum += (i == 0 || i + 1 == samples_ ? 1 : 2 + 2 * (i % 2)) * square(residual);
    if (residual > largest) {
      largest = residual;
      piece.worst = {x[i], y[i]};
    }
  }
  const double typical = std::sqrt(sum / (3 * (samples_ - 1)));
  piece.error =
      target_.error_of(target_.norm() == Norm::kMax ? largest : typical, piece.to - piece.from);
}

// A function that cancels large terms, as 1 - cos(x) does, is noisier than its size suggests. The
// residual of a smooth one changes sign about once for each coefficient, and noise three times.
void PieceFitter::find_floors(const double* x, const double* y, Piece& piece) const {
  const Frame frame(piece.from, piece.to);
  double smallest = kInfinity;
  double noise = 0;
  double previous = 0;
  int crossings = 0;
  for (int i = 0; i < samples_; ++i) {
    const double residual = y[i] - horner(piece.coef.data(), degree_ + 1, frame(x[i]));
    if (i > 0 && (residual < 0) != (previous < 0)) ++crossings;
    previous = residual;
    noise = std::max(noise, std::abs(residual));
    smallest = std::min(smallest, std::abs(y[i]));
  }
  const bool is_short = piece.to - piece.from < kShortShare * (target_.upper() - target_.lower());
  piece.rounding = rounding_in(smallest, degree_);
  if (is_short && crossings > 2 * (degree_ + 1)) piece.noise = kNoiseReach * noise;
}

// In the L2 norm a witness weighs as little as an end point does in Simpson's rule.
void PieceFitter::hear_witnesses(Piece& piece) const {
  const Frame frame(piece.from, piece.to);
  const double weight = (piece.to - piece.from) / (3 * (samples_ - 1));
  for (auto at = witnesses_.lower_bound(piece.from); at != witnesses_.end() && at->first < piece.to;
       ++at) {
    const auto [x, y] = *at;
    const double error =
        target_.error_of(y - horner(piece.coef.data(), degree_ + 1, frame(x)), weight);
    if (error > piece.error) {
      piece.error = error;
      piece.worst = {x, y};
    }
  }
}

}  // namespace knotwise::approx
