// A spline term of a model: a curve or a surface, with what is asked of its knots.
#ifndef KNOTWISE_MODEL_TERM_H_
#define KNOTWISE_MODEL_TERM_H_

#include <memory>

#include "model/data.h"
#include "search/task.h"
#include "select/noise.h"
#include "select/score.h"
#include "spline/cycle.h"
#include "spline/probe.h"

namespace knotwise {

// The knots and the penalty of a term along one of its variables.
struct Axis {
  int degree = 0;
  Vector tau;
  double lambda = 0;
  Indices placed;      // the knots that were estimated, as indices into tau
  bool wraps = false;  // whether tau is that of a Cycle

  int size() const { return wraps ? Cycle(tau, degree).size() : count_coef(tau, degree); }
  // With no knots, at this degree.
  Axis bare(int new_degree) const;
  Vector placed_values() const;
};

// The axis with the `fixed` knots and the `placed` ones.
Axis axis_on(const Vector& fixed, const Vector& placed, double lower, double upper, int degree,
             double lambda);
// Marks as placed the knots that are not `fixed`. Those still repeated could not be parted, and so
// were never moved.
void mark_placed(const Vector& fixed, Axis& axis);
// Marks the last copy of each of the sorted `breaks` too, which stands for them all.
void mark_breaks(const Vector& breaks, Axis& axis);

// The state of a term.
struct Smooth {
  std::vector<Axis> axes;
  Vector coef;           // with the first axis running fastest
  int offer = 0;         // which of the degrees on offer it has
  bool shaped = true;    // a pilot fit leaves the shape aside
  int turn = -1;         // of a shape that turns
  double df = 0;         // of the coefficients
  double roughness = 0;  // the value of the penalty
  std::vector<Condition> active;
  // How the knots were found.
  Status status = Status::kNothingToMove;
  int iterations = 0;
  Path path;
  double search_df = 0;  // the error that the choice of their number, or of lambda, adds
  Noise noise;
  double error = 0;     // under a tolerance
  bool sparse = false;  // whether cells with too few points have no penalty to hold them

  // Of a surface, for its values.
  std::array<Prober, 2> probers() const {
    return {Prober(axes[0].tau, axes[0].degree, 0, Extrapolation::kLinear),
            Prober(axes[1].tau, axes[1].degree, 0, Extrapolation::kLinear)};
  }
  // After an automatic choice. A penalty of any size would leave `unbent` degrees of freedom.
  void charge_search(double unbent);
  bool is_penalised() const { return axes[0].lambda > 0 || axes.back().lambda > 0; }
  int size() const { return axes[0].size() * (axes.size() > 1 ? axes[1].size() : 1); }
  int placed() const {
    return length(axes[0].placed) + (axes.size() > 1 ? length(axes[1].placed) : 0);
  }
};

// Why there is no fit.
struct Failure {
  enum class Kind {
    kNone,
    kUndetermined,
    kCollinear,
    kShape,
    kTolerance,
    kCount,
    kSpacing,
    kInvalid
  };

  Kind kind = Kind::kNone;
  int term = 0;
  int axis = -1;         // -1 if no one axis is at fault
  int coefficient = -1;  // along that axis, one that the data do not fix
  Indices conflict;      // the sources of the term's demands that contradict each other

  explicit operator bool() const { return kind != Kind::kNone; }
};

// A weighted least-squares problem for one term.
struct TermData {
  const double* y = nullptr;
  const double* w = nullptr;
  Dispersion dispersion;
  bool has_partners = false;  // whether the model has other spline terms, or is one of quantiles
  bool has_cycles = false;    // whether any of those is periodic
};

// A term's exact fit to its TermData.
struct Proposal {
  Smooth smooth;
  double rss = 0;
  Failure failure;
  double score = kInfinity;  // of an automatic choice
};

// However little the data say of a knot, it lies between its neighbours. Its prior has the
// precision `tightness` over the square of their distance, and `ridge` times that from the data.
struct KnotPrior {
  double tightness = 0;
  double ridge = 0;
};

// What becomes of the level of a term. A *shared* one is the intercept's, and the term averages
// zero. The curves for the levels of a factor *carry* the intercept between them. Any other term
// keeps its *own*.
enum class Level { kShared, kCarried, kOwn };

// Matrices and rows are in the variables of the term's TermBasis.
class Term {
 public:
  explicit Term(std::vector<Variable> variables) : variables_(std::move(variables)) {}
  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;
  virtual ~Term() = default;

  const std::vector<Variable>& variables() const { return variables_; }
  virtual Level level() const {
    if (variables_[0].by == nullptr) return Level::kShared;
    return variables_[0].is_level ? Level::kCarried : Level::kOwn;
  }
  // Whether it is a random intercept, whose lambda is a ratio of variances.
  virtual bool is_random() const { return false; }
  virtual TaskKind placing() const = 0;
  // Whether anything is to be chosen by search(), and whether lambda is among it.
  virtual bool needs_search() const = 0;
  virtual bool chooses_lambda() const = 0;
  // Whether the shape bounds the term's own values, and so involves the intercept.
  virtual bool bounds_level() const = 0;

  // On the knots that are given or that are to be moved, with no coefficients.
  virtual Smooth start() const = 0;
  // Chooses afresh all that is to be chosen.
  virtual Proposal search(const TermData& response, const Control& control) const = 0;
  // Moves the placed knots downhill.
  virtual Proposal move(const Smooth& from, const TermData& response,
                        const Control& control) const = 0;

  // The penalty, in a band that has room for the data's matrix too.
  virtual Skyline penalty(const Smooth& smooth) const = 0;
  // The number of directions that the penalty ignores.
  virtual int unpenalised(const Smooth& smooth) const = 0;
  // The Gauss-Newton matrix of the data, under these weights, and the penalty, in the coefficients
  // and the placed knots.
  virtual Skyline information(const Smooth& smooth, const double* weights, int threads) const = 0;
  virtual KnotPrior knot_prior() const = 0;
  // The shape, as rows in the changes of the coefficients and, `with_knots`, of the placed knots.
  // `scale` is a typical size of the term. Each row names its place in `conditions`.
  virtual void constrain(const Smooth& smooth, bool with_knots, double scale, Constraints& rows,
                         std::vector<Condition>& conditions) const = 0;
  // Removes what rounding leaves of a breach of the shape.
  virtual void tidy(Smooth& /*smooth*/) const {}

 private:
  std::vector<Variable> variables_;
};

using Terms = std::vector<std::unique_ptr<Term>>;

// Gives `smooth` the coefficients of `polynomial`, a term with no knots and no higher degree; or
// one that has as many, which are the same.
void copy_polynomial(const Smooth& polynomial, Smooth& smooth);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_TERM_H_
