// The data of a surface, on a grid or scattered, and their moments by cell.
//
// A cell is a span of one axis times a span of the other. With u and v the Frames of the two, its
// moments are the sums of w u^p v^q and of w z u^p v^q: all that least squares needs of its points.
#ifndef KNOTWISE_TENSOR_FIELD_H_
#define KNOTWISE_TENSOR_FIELD_H_

#include <functional>
#include <optional>

#include "select/score.h"
#include "tensor/margin.h"

namespace knotwise {

// Where the moments of a cell are kept. Both axes get the same even width, so that the loops over
// them have a length known when compiling.
struct CellShape {
  int width = 4;

  std::size_t size() const { return 5 * width * width; }
  int weight_at(int p, int q) const { return 2 * width * p + q; }
  int response_at(int p, int q) const { return width * (4 * width + p) + q; }
};

template <class Work>
void with_width(CellShape shape, Work&& work) {
  if (shape.width == 4) return work(std::integral_constant<int, 4>{});
  if (shape.width == 6) return work(std::integral_constant<int, 6>{});
  return work(std::integral_constant<int, 8>{});
}

// The sites of the axis that is held, as its basis sees them.
struct Held {
  Basis basis;
  Indices span;  // by site
  Vector place;  // by site, in the Frame of its span

  void locate(const Sites& sites);
};

// The sites [first, last) of `axis`, within `frame`.
struct Strip {
  int axis;
  int first;
  int last;
  Frame frame;
};

class Field {
 public:
  Field(const Margin& x, const Margin& y) : margins_{&x, &y} {}
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;
  virtual ~Field() = default;

  const Margin& margin(int axis) const { return *margins_[axis]; }
  CellShape cell_shape() const;
  double observations() const { return observations_; }
  // The level that is taken off z in all moments and coefficients.
  double centre() const { return centre_; }
  double total_squares() const { return total_squares_; }
  double total_weight() const { return total_weight_; }
  // The mean weight at a crossing of the sites of the two axes: 1 on a grid.
  double crossing_weight() const { return total_weight_ / margin(0).size() / margin(1).size(); }
  // The unit of the penalty. It is crossing_weight() unless set, as when working weights change but
  // the penalty must not. A GridFitter needs it to stay 1.
  double density() const { return density_; }
  void set_density(double density) { density_ = density; }
  // By how much the data outweigh what the penalty's unit assumes.
  double weight_ratio() const { return crossing_weight() / density_; }
  // Changes of an objective below this are rounding.
  double resolution() const;
  // A sum of squares, or a gain in one, that is too near to rounding to act on.
  double negligible() const;

  // That of the responses, if there can be parts without data.
  const std::optional<Range>& range() const { return range_; }

  // Calls visit(x, y) for the place of each point, if there is such a range.
  virtual void for_each_place(const std::function<void(double, double)>& /*visit*/) const {}

  // Adds the moments of a strip to `cells`, which has a cell for each span of the other axis.
  virtual void add_strip(const Strip& strip, const Held& other, double* cells) const = 0;

 protected:
  void summarize(const double* z, const double* w, std::size_t size);

  std::optional<Range> range_;

 private:
  std::array<const Margin*, 2> margins_;
  double observations_ = 0;
  double centre_ = 0;
  double total_squares_ = 0;
  double total_weight_ = 0;
  double density_ = 0;
};

// One value at every crossing, with x running fastest. `z` must outlive this.
class Grid : public Field {
 public:
  Grid(const Margin& x, const Margin& y, const double* z);

  void add_strip(const Strip& strip, const Held& other, double* cells) const override;
  // For each site of `axis`, the products of its line of data with the other axis's B-splines.
  Vector project(int axis, const Held& other) const;

 private:
  template <int Order>
  void project_span(int axis, const Held& other, int span, Vector& products) const;

  const double* z_;
};

// Rows of positive weight, each at a site of either axis, counted from 1. A null `w` means 1.
struct ScatteredRows {
  std::array<const int*, 2> site;
  const double* z;
  const double* w;
  int size;
};

class Scatter : public Field {
 public:
  Scatter(const Margin& x, const Margin& y, const ScatteredRows& rows);

  void for_each_place(const std::function<void(double, double)>& visit) const override;
  void add_strip(const Strip& strip, const Held& other, double* cells) const override;

 private:
  struct Point {
    double z;
    double w;
    int other_site;
  };

  template <int Width>
  void add_points(const Strip& strip, const Held& other, double* cells) const;

  // By axis: the points in the order of its sites, and where each site's begin.
  std::array<std::vector<Point>, 2> points_;
  std::array<Indices, 2> begin_;
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_FIELD_H_
