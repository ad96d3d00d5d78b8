// Places the knots of a surface, by giving each axis in turn to the search and optimiser of curves.
#ifndef KNOTWISE_TENSOR_MESH_SEARCH_H_
#define KNOTWISE_TENSOR_MESH_SEARCH_H_

#include "search/knot_search.h"
#include "tensor/penalty_choice.h"

namespace knotwise {

struct AxisRequest {
  TaskKind task = TaskKind::kGiven;
  Vector fixed;  // sorted knots that stay
  Vector start;  // for kOptimize: the others
  int count = 0;
  double lambda = 0;
};

class MeshSearch {
 public:
  // An automatic axis gets at most `most` knots, or up to four times that if the other has few.
  // `control` must outlive this.
  MeshSearch(Fitter& fitter, std::array<AxisRequest, 2> axes, const Control& control,
             const Dispersion& noise, int most);

  Mesh mesh;
  Status status = Status::kNothingToMove;
  int iterations = 0;

  int count(int axis) const;
  int count() const { return count(0) + count(1); }
  // Sets the knots to those given, and spreads others evenly through the data of each axis that is
  // to be searched, for about `share` coefficients an observation at most.
  void spread(double share);
  // Spreads this many knots through the sites, or as many as the spacing rules allow.
  void lay(int axis, int knots);
  // Prunes and moves the knots from spread(), under the penalties in `mesh`.
  void search();
  // Goes on from the knots that search() found, as after a change of the penalties.
  void resume();
  // Takes over what another search on the same request found.
  void adopt(const MeshSearch& other);
  // Moves the placed knots to a local optimum of `fitter`, until a step gains less than `share`
  // of the variance of the noise. The fit never ends worse than it began.
  void polish(Fitter& fitter, double share);

 private:
  int size(int axis) const;
  int room(int axis) const;
  int capacity(int axis) const;
  int most(int axis) const;
  bool is_searched(int axis) const;
  bool is_full(int axis) const;
  bool is_affordable(int axis) const;
  double price(int axis) const;
  bool reprice(Fitter& fitter);
  bool start();
  void refine_start();
  std::unique_ptr<AxisModel> guarded(const Fitter& fitter, int axis, bool forgive) const;
  template <class Work>
  Status visit(int axis, Work&& work);
  void thin(int axis, KnotSearch& search, double share);
  void improve(int axis, KnotSearch& search);
  Status take_turns();
  void keep_limits();
  Indices movable(int axis) const;
  Status descend(const Fitter& fitter, int axis, double share, double& gain);
  Status descend_in_turn(const Fitter& fitter, double share);

  Fitter& fitter_;
  std::array<AxisRequest, 2> axes_;
  const Control& control_;
  Dispersion noise_;
  int most_;
  std::array<Spacing, 2> spacing_;
  std::array<bool, 2> full_{};
  // Of the fit that reprice() last made.
  double objective_ = 0;
  double rss_ = 0;
  double variance_ = 0;
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_MESH_SEARCH_H_
