// A spline in several coordinates, and the places on it that are nearest to points.
#ifndef KNOTWISE_PATH_CURVE_H_
#define KNOTWISE_PATH_CURVE_H_

#include "path/points.h"
#include "search/shared_model.h"

namespace knotwise {

// A parameter, with the curve there as seen from a point.
struct Foot {
  double t = 0;
  int span = 0;
  Vector residual;  // from the curve to the point
  Vector velocity;
  double squared_distance = 0;
  double squared_speed = 0;
};

class PathCurve {
 public:
  // From the solved fit of each coordinate in `request`.
  PathCurve(const SharedRequest& request, const std::vector<Solution>& solutions);

  int order() const { return degree_ + 1; }
  int spans() const { return count_spans(tau_, degree_); }
  double lower() const { return lower_; }
  double upper() const { return upper_; }

  // The control points have a variable for each coordinate. Those of the i-th B-spline of a span
  // start at variable(span, i).
  int variables() const { return variables_; }
  int variable(int span, int i) const { return fold_(span + i) * dimensions_; }
  void move_by(const Vector& step);
  Polynomial basis_at(const Foot& foot) const;

  // Fills in `foot` for a point at the parameter `t`, which is taken onto the curve.
  void look(const Points& points, int point, double t, Foot& foot) const;
  // Goes from `foot` along the curve to where that is nearest to the point. `spare` is overwritten.
  void descend(const Points& points, int point, Foot& foot, Foot& spare) const;
  // The length of the curve between two parameters, from a few chords in each span. `first_span` is
  // a guess at that of `from`, and becomes it.
  double length_between(double from, double to, int& first_span) const;
  double chord_between(double from, double to) const;

 private:
  void set_pieces();
  int span_of(double t) const { return find_span(tau_, degree_, t); }
  // The same, but quicker if it is the span `guess`.
  int span_of(double t, int guess) const {
    const bool holds = guess < spans() && tau_[guess + degree_] <= t && t < tau_[guess + order()];
    return holds ? guess : span_of(t);
  }
  double value(int span, int axis, double t) const {
    return horner(piece(span, axis), order(), frames_[span](t));
  }
  const double* piece(int span, int axis) const {
    return pieces_[span * dimensions_ + axis].data();
  }

  int degree_;
  int dimensions_;
  bool is_closed_;
  double lower_;
  double upper_;
  Vector tau_;  // unrolled, if it is closed
  Fold fold_;
  int variables_;
  std::vector<Vector> coef_;        // by coordinate
  std::vector<Frame> frames_;       // by span
  Vector bases_;                    // by span
  std::vector<Polynomial> pieces_;  // by span and coordinate
};

}  // namespace knotwise

#endif  // KNOTWISE_PATH_CURVE_H_
