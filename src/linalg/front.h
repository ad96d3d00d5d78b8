// Frontal elimination of a banded quadratic whose variables are tied by sparse equations.
//
// A front moves along the band and holds the few variables and rows that are in play. A row is used
// up by solving it for its largest entry; a variable that no row touches, by minimising over it.
// No row is weighed against the quadratic, so a long run of rows is as exact as a short one.
#ifndef KNOTWISE_LINALG_FRONT_H_
#define KNOTWISE_LINALG_FRONT_H_

#include "linalg/constraints.h"
#include "linalg/packed_symmetric.h"
#include "linalg/skyline.h"

namespace knotwise {

// A chain of substitutions: x[pivot] = (a new quantity) - sum of multiplier * x over the front.
struct Elimination {
  // What the new quantity is.
  enum class Kind {
    kMinimised,  // uncoupled from all the others
    kFixed,      // a row's value
    kRenamed     // a variable that takes the pivot's place
  };

  struct Step {
    Kind kind;
    int position;    // of the pivot in the front; if it leaves, the last variable moves there
    int size;        // of the front
    int summed;      // the last column of the matrix that the front has taken in
    std::size_t at;  // where the step's variables and multipliers begin
    double inverse;  // of the pivot: the curvature, or the row's entry
    int row;         // the rest is for kFixed. The place of the row in the list of held ones
    std::size_t column_at;
    int first_share;  // up to last_share
    int last_share;
  };

  // The entry that a row had for a pivot, before another row was solved for it.
  struct Share {
    int row;
    double entry;
  };

  std::vector<Step> steps;
  Indices variables;
  Vector multipliers;  // zero for the pivot itself
  Vector columns;      // of the quadratic, at the pivots that rows were solved for
  std::vector<Share> shares;
};

class Front {
 public:
  // Returns -1, or a variable whose pivot is not above `tolerance` times its diagonal entry. Rows
  // that depend on others get no step.
  int eliminate(const Skyline& matrix, const Constraints& rows, const Indices& held,
                double tolerance, Elimination& result);

 private:
  struct Member {
    int variable;
    double scale;      // makes the entries of a row comparable: 1 / root of the diagonal entry
    double reference;  // the diagonal entry, had nothing cancelled
  };

  struct Row {
    int place = 0;
    int awaited = 0;        // the variable of the largest entry, or -1 if that is not known
    double negligible = 0;  // a scaled entry that is only rounding
    Vector entries;         // by position in the front
  };

  void begin(const Skyline& matrix, Elimination& result);
  int position_of(int variable);
  void take_column();
  void take_row(const Constraints& rows, int row, int place);
  bool is_summed(int position) const { return members_[position].variable <= summed_; }
  double scaled(const Row& row, int position) const;
  int choose_pivot(const Row& row) const;
  void use_ready_rows();
  void solve_row(int index, int pivot);
  void retire_row(int index);
  int minimise_loose_variables(double tolerance);
  void minimise(int pivot);
  void loosen();
  void substitute(int pivot);
  void load_column(int pivot);
  Elimination::Step& record(Elimination::Kind kind, int pivot, double inverse);
  void remove(int position);

  const Skyline* matrix_ = nullptr;
  Elimination* result_ = nullptr;
  int border_ = 0;
  int summed_ = -1;  // nothing is left to add to the variables up to this one
  int waiting_ = 0;  // the number of those that are still in the front
  double least_diagonal_ = 0;
  PackedSymmetric quadratic_;
  std::vector<Member> members_;
  Indices position_;  // by variable; -1 before it enters
  std::vector<Row> rows_;
  int n_rows_ = 0;  // the later ones are kept for their memory
  Vector column_;
  Vector multipliers_;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_FRONT_H_
