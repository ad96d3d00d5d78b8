// The data as the solver sees them: distinct sorted sites, under a binary tree of moments.
#ifndef KNOTWISE_DATA_SAMPLE_H_
#define KNOTWISE_DATA_SAMPLE_H_

#include "data/gather.h"
#include "data/moments.h"

namespace knotwise {

// Some of the sites of a sample, as another sample.
struct SiteView {
  int first = 0;
  int size = 0;
  const double* x = nullptr;        // if not null, other places for them, in the same order
  const double* factors = nullptr;  // if not null, of their weights
  int copies = 1;                   // so many rows at a site count as one
  bool keeps_scatter = false;       // whether the factors leave that of tied rows as it is
};

// Rows with the same x become one site, with their total weight and mean y; rows of weight zero
// are left out. Data that need neither, nor sorting, are not copied.
class Sample {
 public:
  Sample(const Observations& rows, int degree, int threads);
  // `original` and the view's `x` must outlive this.
  Sample(const Sample& original, const SiteView& view);
  Sample(const Sample&) = delete;
  Sample& operator=(const Sample&) = delete;

  int degree() const { return order_ - 1; }
  int threads() const { return threads_; }
  int size() const { return size_; }
  const double* x() const { return x_; }
  const double* y() const { return y_; }
  const double* weights() const { return w_; }
  double weight(int site) const { return w_ == nullptr ? 1 : w_[site]; }

  int rows() const { return rows_; }
  // The sum of squares of tied rows about their sites, which no curve can lower.
  double scatter() const { return scatter_; }
  const std::vector<Tie>& ties() const { return own_.ties; }
  int rows_at(int site) const;
  // The rows that count as evidence: exact copies do not.
  int observations() const { return scatter_ > 0 ? rows_ : size_; }
  // The level that is taken off y in all moments, and so off all coefficients in the core.
  double centre() const { return centre_; }
  double total_weight() const { return total_weight_; }
  double total_squares() const { return total_squares_; }
  // A size of y - centre to which tolerances can refer; never zero.
  double spread() const;

  // Writes the moments of sites [first, last) in `frame`, in time logarithmic in their number.
  void moments(int first, int last, const Frame& frame, double* result) const;

 private:
  void gather(const Observations& rows);
  void sum_moments();
  template <int Order>
  void build_tree();
  template <int Order>
  void add_node(int level, int index, const Frame& frame, double* result) const;
  template <int Order>
  void add_sites(int first, int last, const Frame& frame, double* result) const;
  template <int Order>
  void add_range(int first, int last, const Frame& frame, double* result) const;

  int order_;
  int threads_;
  int size_;
  int rows_;
  const double* x_;
  const double* y_;
  const double* w_;
  Gathered own_;
  double scatter_ = 0;
  double centre_ = 0;
  double total_weight_ = 0;
  double total_squares_ = 0;
  int leaf_bits_ = 0;
  // Node i of level l covers the sites from i to i + 1, times 2^(leaf_bits + l). It holds its first
  // and last x, and its moments in their frame.
  std::vector<Vector> levels_;
};

}  // namespace knotwise

#endif  // KNOTWISE_DATA_SAMPLE_H_
