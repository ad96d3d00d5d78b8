// A knot search on one curve, with the parts it needs, and the steps that its strategies share.
#ifndef KNOTWISE_SEARCH_CURVE_SEARCH_H_
#define KNOTWISE_SEARCH_CURVE_SEARCH_H_

#include "search/curve_model.h"
#include "search/knot_search.h"

namespace knotwise {

// A search must not come near knots on which the final fit could fail.
Problem for_search(Problem problem);
// Given knots can have a fit and yet be nearer to singular than a search would go. It then takes
// the first of these ever more lenient problems that it can start from. The last is the final
// fit's.
std::vector<Problem> licences(const Problem& problem, bool precise);

struct Request {
  Problem problem;
  double lower = 0;  // the left boundary
  Vector fixed;      // sorted knots that stay
  Control control;

  const Sample& sample() const { return *problem.sample; }
  int degree() const { return problem.degree(); }
  Sites sites() const { return {sample().x(), sample().size()}; }
  // The number of knots that can be placed before the spline interpolates.
  int room() const {
    return std::max(sample().size() - (problem.wraps ? 0 : problem.order()) - length(fixed), 0);
  }
  // Whether the problem has parts that keep a search from working locally.
  bool is_entangled() const {
    return !problem.shape.empty() || problem.penalty.has_discrete_part() || problem.wraps;
  }
  // The nearest request without such parts, whose knots are a good and quick start.
  Request untangled() const;
  // The same request on a curve whose ends need not meet.
  Request opened() const;
};

// The fixed knots of a request and the `placed` ones, as they are.
Placement placement_on(const Request& request, const Vector& placed);
// And back.
Vector placed_knots(const Request& request, const Vector& tau);
// The knots on which a cycle, steps or lines can pass through all sites: those, or for an even
// degree the middles of their gaps. They keep the least gap apart, round a seam too.
Vector through_all(const Request& request);

// The knots that were `placed` for the untangled request, as a start for this one. The ends of an
// open curve have coefficients to spare, which a cycle must make up for with knots.
Vector entangled_start(const Request& request, Vector placed);

// A request on some view of its sites. The original must outlive this.
struct ViewedRequest {
  ViewedRequest(const Request& original, const SiteView& view);
  // All sites, with their weights times any `factors`. A given lambda keeps its strength.
  ViewedRequest(const Request& original, const Vector& factors);

  Sample sample;
  Request request;
};

class CurveSearch {
 public:
  explicit CurveSearch(const Request& request);

  KnotSearch& knots() { return search_; }
  const Solution& solution() const { return model_.current(); }
  double resolution() const { return model_.resolution(); }
  double variance() const { return variance_; }
  Vector placed() const { return placed_knots(request_, search_.tau()); }
  // As for CurveModel. It takes effect at the next start.
  void mind_the_ends(double variance) { model_.mind_the_ends(variance); }

  // Starts from the `wanted` knots, less any that the data do not determine, and with more if the
  // shape needs them. False if no fit is found; the knots then show why.
  bool start(const Vector& wanted);
  // The same from seed_knots(), at a price raised until there are at most `most`.
  bool start_from_seeds(double price, int most);

 private:
  bool drop_undetermined(Vector& wanted);

  const Request& request_;
  double variance_;
  Spacing spacing_;
  CurveModel model_;
  KnotSearch search_;
};

// Variable projection on all knots of `placement` but the fixed ones, to the control's tolerance
// or until a step gains less than `negligible`. The objective never rises, unless the start breaks
// the spacing rules. With an `end_variance`, it includes the risk at the ends.
void optimize_placement(const Request& request, Placement& placement, double negligible = 0,
                        Stride stride = Stride::kCautious, double end_variance = 0);

// Its last step, for any model: from the knots `tau`, which it has accepted at this `objective`.
void descend(KnotModel& model, const Request& request, const Spacing& spacing, Vector tau,
             double objective, double negligible, Stride stride, Placement& placement);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_CURVE_SEARCH_H_
