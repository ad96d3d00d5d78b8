// What one or two more knots could take off the RSS of a curve, wherever they lie.
//
// A knot adds a truncated power to the model. While it stays in one gap between sites, that column
// is a polynomial in its place, and so are its inner products. Let M be the Gram matrix of the new
// columns, less their projections on the old ones, less the square of their products with the
// residuals over some gain. The knots take off no more than that gain if M is positive
// semidefinite, which makes it a matter of the sign of a polynomial.
#ifndef KNOTWISE_SEARCH_GAP_TABLE_H_
#define KNOTWISE_SEARCH_GAP_TABLE_H_

#include <optional>

#include "search/curve_search.h"
#include "spline/patch.h"

namespace knotwise {

// Where this is below minus the rounding, knots gain more than the table's goal.
struct Shortfall {
  Patch patch;
  double rounding = 0;
};

// The columns of knots at some places, less their projections on the old ones.
struct GridColumns {
  Vector places;    // rising
  Vector gram;      // by rows, from the diagonal on
  Vector pulls;     // the products with the residuals
  Vector rounding;  // a column that keeps no more of its square is a repeat of others

  const double* row(int place) const { return &gram[place * places.size()]; }
};

class GapTable {
 public:
  // The old columns are those of the request's fixed knots. Only least squares is known here.
  GapTable(const Request& request, const Spacing& spacing);

  // Of the curve without new knots; infinite if the data do not determine it.
  double rss() const { return rss_; }
  // The number of stretches, in order, that the spacing leaves open to a knot within one gap.
  int size() const { return length(gaps_); }
  // The knot at a share, from 0 to 1, of a stretch. The share may run either way along x.
  double place(int gap, double share) const;

  // At about `count` places: evenly within each stretch, or at the start of every so many.
  GridColumns on_grid(int count) const;

  void aim_at(double gain);
  // Both give nothing if a quick bound already rules out the gain. `first` <= `second`.
  std::optional<Shortfall> of_one(int gap) const;
  std::optional<Shortfall> of_two(int first, int second) const;

 private:
  using Square = std::array<Polynomial, kMaxOrder>;
  using Product = std::array<double, 2 * kMaxOrder - 1>;

  // The column is (z + share * width)^degree at the sites a distance z beyond `near`. It points to
  // the closer end of the data, where it is less like a polynomial.
  struct Gap {
    double near = 0;
    double far = 0;
    double heading = 1;
    Polynomial factor{};  // of share^a z^(degree - a)
    Product moments{};    // of z
    double size = 0;      // the greatest square of the column
    double slope = 0;     // and of its derivative by the share
    // At the present aim: the diagonal entry of M by powers of the share, and its bounds.
    Product own{};
    double least = 0;
    double greatest = 0;
  };

  bool orthonormalise(const Request& request, std::vector<Vector>& columns);
  void list_gaps(const Request& request, const Spacing& spacing);
  void sum_outwards(const Sample& sample, const std::vector<Vector>& columns, double heading);
  const double* products(int gap, int power) const {
    return &products_[(static_cast<std::size_t>(gap) * order_ + power) * width_];
  }
  std::vector<std::pair<int, double>> spots(int count) const;
  template <int Order>
  void cross(int first, int second, Square& entry) const;

  int order_;
  int width_ = 0;  // the old columns, and the residuals
  double unit_;    // of z
  double rss_ = kInfinity;
  double gain_ = 1;
  std::vector<Gap> gaps_;
  // By gap and power of the share: with the old columns, and with the residuals over the root of
  // the gain.
  Vector products_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_GAP_TABLE_H_
