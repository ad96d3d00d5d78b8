#include "approx/adaptive.h"

#include <stdexcept>

#include "approx/blossom.h"
#include "approx/verify.h"

namespace knotwise::approx {
namespace {

constexpr int kMostRepairs = 50;
constexpr int kMostRestarts = 3;
constexpr int kMostToRestart = 1000;  // pieces; with more, what the samples missed is noise
constexpr int kBisections = 6;

Spline to_spline(const std::vector<Piece>& pieces, int degree) {
  Spline spline{degree, {}, {}};
  for (const Piece& piece : pieces) {
    for (int i = 0; i <= degree; ++i) {
      spline.tau.push_back(piece.from);
      spline.coef.push_back(bezier_point(piece.coef, degree, i, -1, 1));
    }
  }
  spline.tau.insert(spline.tau.end(), degree + 1, pieces.back().to);
  return spline;
}

class Search {
 public:
  Search(Target& target, const AdaptiveOptions& options)
      : target_(target),
        options_(options),
        aim_(options.tol * (1 - kErrorMargin)),
        fitter_(target, options.degree) {}

  // If the pieces were all spent before the check found a feature that the samples had missed, the
  // search starts again, knowing of it.
  Approximation run() {
    for (int restarts = 0;; ++restarts) {
      start();
      const double estimate = total_error(pieces_);
      verify_and_repair();
      const bool misled = stop_ == Stop::kCount && total_error(pieces_) > 2 * estimate;
      if (!misled || restarts == kMostRestarts || length(pieces_) > kMostToRestart) break;
    }
    return {to_spline(pieces_, options_.degree), pieces_, stop_};
  }

 private:
  Piece whole() { return fitter_.fit({target_.lower(), target_.upper()}); }

  double total_error(const std::vector<Piece>& pieces) const {
    double total = 0;
    for (const Piece& piece : pieces) total = add_errors(target_.norm(), total, piece.error);
    return total;
  }

  void start() {
    pieces_ = options_.scheme == Scheme::kMerge ? best_merged() : std::vector<Piece>{whole()};
    refine(options_.scheme == Scheme::kBalance);
  }

  void refine(bool joins) {
    const bool max_norm = target_.norm() == Norm::kMax;
    Partition partition(fitter_, pieces_);
    stop_ = partition.refine({options_.pieces, max_norm ? aim_ : 0, max_norm ? 0 : aim_}, joins);
    pieces_ = partition.pieces();
  }

  void verify_and_repair() {
    for (int repairs = 0; verify(); ++repairs) {
      if (stop_ == Stop::kCount || stop_ == Stop::kLimit) return;
      if (repairs == kMostRepairs) {
        stop_ = Stop::kLimit;
        return;
      }
      refine(options_.scheme != Scheme::kDyadic);
    }
  }

  // Replaces each estimated error by a measured one. Returns whether there were any.
  bool verify() {
    Indices which;
    for (int i = 0; i < length(pieces_); ++i) {
      if (!pieces_[i].verified) which.push_back(i);
    }
    const Pieces spline(to_spline(pieces_, options_.degree));
    const auto measured = measure_errors(target_, spline, which, aim_);
    for (int i = 0; i < length(which); ++i) {
      Piece& piece = pieces_[which[i]];
      piece.error = measured[i].error;
      piece.worst = measured[i].worst;
      piece.verified = true;
      fitter_.remember(piece.worst);
    }
    return !which.empty();
  }

  struct Merged {
    std::vector<Piece> pieces;
    bool finest;  // whether a lower bar would change nothing
  };

  // Algorithm I, with `bar` as the tolerance of each piece.
  Merged merged(double bar) {
    Partition partition(fitter_, {whole()});
    const Stop stop = partition.refine({options_.piece_limit, bar, 0}, false);
    return {join_neighbours(fitter_, partition.pieces(), bar), stop != Stop::kReached};
  }

  bool is_too_long(const Merged& trial) const { return length(trial.pieces) > options_.pieces; }
  bool is_enough(const Merged& trial) const { return total_error(trial.pieces) <= aim_; }

  // Algorithm I controls neither the count nor the overall L2 error, so its bar is searched for:
  // down in strides that about double the count, and then by bisection.
  std::vector<Piece> best_merged() {
    if (target_.norm() == Norm::kMax && aim_ > 0 && options_.pieces == options_.piece_limit) {
      return merged(aim_).pieces;
    }
    Merged coarse = {{whole()}, false};
    Merged fine = coarse;
    double high = coarse.pieces.front().error;
    double low = high;
    while (!is_too_long(fine) && !is_enough(fine)) {
      if (fine.finest) return fine.pieces;
      high = std::exchange(low, std::ldexp(low, -options_.degree - 1));
      coarse = std::exchange(fine, merged(low));
    }
    for (int step = 0; step < kBisections && low < high; ++step) {
      const double bar = std::sqrt(low) * std::sqrt(high);
      Merged trial = merged(bar);
      const bool beyond = is_too_long(trial) || is_enough(trial);
      (beyond ? low : high) = bar;
      (beyond ? fine : coarse) = std::move(trial);
    }
    return is_too_long(fine) ? coarse.pieces : fine.pieces;
  }

  Target& target_;
  AdaptiveOptions options_;
  double aim_;
  PieceFitter fitter_;
  std::vector<Piece> pieces_;
  Stop stop_ = Stop::kReached;
};

}  // namespace

Approximation approximate(Target& target, const AdaptiveOptions& options) {
  if (options.degree < 0 || options.degree > kMaxDegree) {
    throw std::invalid_argument("the degree must be between 0 and 7");
  }
  return Search(target, options).run();
}

}  // namespace knotwise::approx
