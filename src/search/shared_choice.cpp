#include "search/shared_choice.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "search/priced.h"
#include "search/shared_priced.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// Knots that follow correlated noise hide part of it, so each search shows more. It is learnt again
// so often at most, until its long run changes by less than this factor.
constexpr int kMostCorrelationRounds = 4;
constexpr double kSameLongRun = 1.2;

// The price of a knot for one response alone, if so many are tried.
double lone_knot_cost(double alone, int responses) { return alone + 2 * std::log(responses); }

// One set of knots, with the fit of each response on it.
struct Entry {
  Placement placement;
  std::vector<Candidate> fits;
  double score = kInfinity;
};

// The contests of all responses on one view of the data.
class Jury {
 public:
  Jury(const SharedRequest& request, bool may_smooth, const Vector& correlations)
      : request_(request), may_smooth_(may_smooth), correlations_(correlations) {
    for (int response = 0; response < request.size(); ++response) {
      requests_.push_back(request.response(response));
      contests_.emplace_back(requests_.back(), Dispersion());
    }
  }

  const Contest& contest(int response) const { return contests_[response]; }

  // The knots cost what they did in the search. Their places, and the margin, are paid for once;
  // and a place has fitted a variance of noise too. So many are `lone`: found for one response.
  Entry free(const Placement& placement, int lone = 0) const {
    const int placed = length(placed_knots(request_, placement.tau));
    const double alone = contests_[0].score().knot_cost(0);
    const double coefficient = alone / (1 + kPlaceShare);
    const double place = alone - coefficient;
    const double shared = shared_knot_cost(alone, request_.size());
    const double share = (shared - place) / request_.size();
    Entry entry = enter(placement, [&](int response) {
      return on_free(response, placement, placed * (coefficient - share));
    });
    entry.score += placed * (place + 1) + (may_smooth_ ? kFreeMargin : 0);
    entry.score -= lone * std::max(shared - lone_knot_cost(alone, request_.size()), 0.0);
    return entry;
  }

  // As Contest::smooth(), or Contest::bare() where there is no penalty to choose.
  Entry rival(int free) const {
    if (!may_smooth_) {
      Placement none = placement_on(request_, {});
      none.status = Status::kNoBetterMove;
      return this->free(none);
    }
    int count = contests_[0].rival_knots(free);
    Entry best = even(count, 0);
    while (best.score == kInfinity && count > 0) best = even(count /= 2, 0);
    double bends = 0;
    for (const Candidate& fit : best.fits) bends = std::max(bends, fit.bends());
    double lowest = best.score + kFewKnotsMargin;
    for (int few = std::min(static_cast<int>(bends), count - 1); few >= 0;
         few -= few / kFewerKnotsPart + 1) {
      Entry other = even(few, kFewKnotsMargin);
      if (other.score > lowest + kHopelessLead * request_.size()) break;
      lowest = std::min(lowest, other.score);
      if (other.score < best.score) best = std::move(other);
    }
    if (bends > kNearlyLine) return best;
    Entry none = even(0, 0);
    return none.score < best.score + kAnyKnotsMargin * request_.size() ? none : best;
  }

 private:
  // A response that has less use for the knots than the others may take a penalty on them.
  Candidate on_free(int response, const Placement& placement, double rebate) const {
    const Contest& own = contests_[response];
    Candidate plain = own.judge(placement, 0, {correlations_[response]});
    plain.evidence.freedom = {};
    if (plain.score < kInfinity) plain.score = own.score()(plain.evidence) - rebate;
    if (!may_smooth_) return plain;
    Candidate smooth = own.smooth_on(placement, 0, {correlations_[response]});
    return smooth.score < plain.score ? smooth : plain;
  }

  template <class Judge>
  Entry enter(const Placement& placement, Judge judge) const {
    Entry entry{placement, {}, 0};
    entry.fits.reserve(request_.size());
    for (int response = 0; response < request_.size(); ++response) {
      allow_interrupt();
      entry.fits.push_back(judge(response));
      if (!is_flat(response)) entry.score += entry.fits.back().score;
    }
    return entry;
  }

  Entry even(int count, double margin) const {
    Placement placement = contests_[0].even_knots(count);
    placement.status = Status::kSmoothWins;
    Entry entry = enter(placement, [&](int response) {
      return contests_[response].smooth_on(placement, 0, {correlations_[response]});
    });
    entry.score += margin;
    return entry;
  }

  // Any knots fit a constant, whose score would be rounding.
  bool is_flat(int response) const { return request_.samples[response]->total_squares() == 0; }

  const SharedRequest& request_;
  bool may_smooth_;
  const Vector& correlations_;
  std::deque<Request> requests_;
  std::deque<Contest> contests_;
};

// As for one response, the knots are found in the evened view, and must win in both.
class SharedChooser {
 public:
  SharedChooser(const SharedRequest& request, const Automatic& options)
      : request_(request),
        options_(options),
        correlations_(request.size(), options.noise.correlation.value_or(0)),
        plain_(request, may_smooth(), correlations_),
        learnt_(request.size()),
        evened_(request) {}

  SharedChoice choose() {
    search();
    const Entry best = winner();
    SharedChoice choice{best.placement, {}, {}};
    choice.placement.path = free_.placement.path;
    choice.lambdas.reserve(request_.size());
    choice.noises.reserve(request_.size());
    for (int response = 0; response < request_.size(); ++response) {
      allow_interrupt();
      choice.lambdas.push_back(
          solvable(response, best.placement.tau, lambda_of(response, best.fits[response])));
      choice.noises.push_back(learnt_[response].noise);
      choice.noises.back().correlation = correlations_[response];
    }
    return choice;
  }

 private:
  bool may_smooth() const { return options_.may_smooth && request_.degree() > 1; }

  SharedNoise noise() const {
    SharedNoise known{false, correlations_};
    for (double& value : known.dearness) value = std::max(long_run(value), 1.0);
    return known;
  }

  void search() {
    free_ = search_at_price(evened_.untangled(), noise(), nullptr);
    for (int round = 0; round < kMostRelearnings && free_.is_solved() && even_out(); ++round)
      free_ = search_at_price(evened_.untangled(), noise(), nullptr);
    for (int round = 0; round < kMostCorrelationRounds && learn_correlations(); ++round)
      free_ = search_at_price(evened_.untangled(), noise(), &free_.placed);
    free_ = finish_search(evened_, noise(), free_);
  }

  // Learns the noise about the free knots. False if the plain view is still the evened one.
  bool even_out() {
    std::deque<Sample> views;
    for (int response = 0; response < request_.size(); ++response) {
      allow_interrupt();
      const Sample& sample = *request_.samples[response];
      const Sample& seen = *evened_.samples[response];
      Solution& curve = free_.solutions[response];
      for (double& coef : curve.coef) coef += seen.centre() - sample.centre();
      if (curve.objective > kExactShare * seen.total_squares())
        learnt_[response] = learn_noise(sample, curve, options_.noise, 0);
      Vector factors = learnt_[response].factors;
      // All responses have the same given lambda, which must keep its strength.
      for (double& factor : factors) factor /= learnt_[response].usual_factor;
      is_evened_ |= !factors.empty();
      views.emplace_back(
          sample, SiteView{0, sample.size(), nullptr, factors.empty() ? nullptr : factors.data()});
    }
    if (!is_evened_) return false;
    views_.swap(views);
    evened_ = SharedRequest(request_.response(0), views_);
    return true;
  }

  // A correlation must pay like a coefficient. At its limit it has only taken over the curve.
  double correlation_about(int response) const {
    const int sites = request_.sample().size();
    const double most = correlation_of(sites / kLeastStretches);
    if (most < kNotableCorrelation) return 0;
    const Request own = evened_.response(response).untangled();
    const Contest contest(own, {});
    const Candidate found = contest.judge(free_.placement, 0, {most, false});
    const double lead = contest.judge(free_.placement, 0, {0}).score - found.score;
    const double correlation = found.evidence.correlation;
    return lead > std::log(sites) && correlation < most - 1e-9 ? correlation : 0;
  }

  // False if none has changed enough for another search.
  bool learn_correlations() {
    const auto is_suspect = [](const NoiseFit& fit) { return fit.may_be_correlated; };
    if (options_.noise.correlation || !free_.is_solved() ||
        std::none_of(learnt_.begin(), learnt_.end(), is_suspect))
      return false;
    bool has_changed = false;
    for (int response = 0; response < request_.size(); ++response) {
      allow_interrupt();
      if (!is_suspect(learnt_[response])) continue;
      const double found = correlation_about(response);
      has_changed |= long_run(found) > kSameLongRun * long_run(correlations_[response]);
      correlations_[response] = found;
    }
    return has_changed;
  }

  // A feature of one response among many may not pay the price of all. So each is searched alone
  // beside the shared knots, at a price that allows for so many tries.
  Placement with_lone_features() const {
    SharedRequest wider = evened_;
    wider.factors = free_.factors;
    const Control& control = request_.control;
    const double alone = plain_.contest(0).score().knot_cost(0);
    const Vector dearness = noise().dearness;
    Vector placed = free_.placed;
    for (int response = 0; response < request_.size(); ++response) {
      Request own = evened_.response(response).untangled();
      own.fixed = interior_knots(placement_on(request_, placed).tau, request_.degree());
      own.control.max_knots =
          std::min(control.max_knots, (request_.room() + 1) / 2) - length(placed);
      if (own.control.max_knots <= 0) break;
      const double tries = lone_knot_cost(alone, request_.size()) / alone;
      const PricedFit found = search_at_price(own, {}, tries * dearness[response], nullptr);
      placed.insert(placed.end(), found.placed.begin(), found.placed.end());
    }
    Placement placement = free_.placement;
    placement.tau = placement_on(request_, placed).tau;
    if (placed.size() > free_.placed.size()) polish_shared(wider, free_.price, placement);
    return placement;
  }

  int lone_in(const Placement& placement) const {
    return length(placement.tau) - length(free_.placement.tau);
  }

  Entry best_free() const {
    Entry best = plain_.free(free_.placement);
    if (!free_.is_solved() || free_.placement.status == Status::kMaxKnots) return best;
    const Placement wider = with_lone_features();
    if (lone_in(wider) == 0) return best;
    Entry other = plain_.free(wider, lone_in(wider));
    return other.score < best.score ? other : best;
  }

  Entry winner() const {
    Entry free = best_free();
    const int placed = length(placed_knots(request_, free.placement.tau));
    Entry other = plain_.rival(placed);
    if (other.score == kInfinity || free.placement.status == Status::kMaxKnots) return free;
    if (!(free.score < other.score)) return other;
    if (!is_evened_) return free;
    const Jury evened(evened_, may_smooth(), correlations_);
    const Entry again = evened.free(free.placement, lone_in(free.placement));
    return again.score < evened.rival(placed).score ? free : other;
  }

  // The fit will be the plain one, so it gets the lambda that brings it nearest to the fit under
  // the correlation.
  double lambda_of(int response, const Candidate& fit) const {
    if (!may_smooth()) return request_.problem.penalty.lambda;
    const double lambda = fit.placement.lambda;
    if (lambda == 0 || correlations_[response] == 0) return lambda;
    CurveFits fits(plain_.contest(response).request().problem, fit.placement.tau);
    const Vector aim = fits.coefficients(lambda, correlations_[response]);
    return aim.empty() ? lambda : fits.nearest_lambda(aim, fits);
  }

  // A faint penalty may be all that holds a coefficient, and the final fit asks more of it than a
  // score does.
  double solvable(int response, const Vector& tau, double lambda) const {
    if (!may_smooth() || lambda == 0) return lambda;
    Problem problem = request_.response(response).problem;
    problem.shape.clear();
    problem.penalty.lambda = lambda;
    Solution solution;
    for (int decade = 0; decade < -kFirstDecade; ++decade, problem.penalty.lambda *= 10) {
      if (Solver(problem).solve(tau, nullptr, solution)) return problem.penalty.lambda;
    }
    return lambda;
  }

  const SharedRequest& request_;
  const Automatic& options_;
  Vector correlations_;
  Jury plain_;
  std::vector<NoiseFit> learnt_;
  std::deque<Sample> views_;
  SharedRequest evened_;
  bool is_evened_ = false;
  SharedFit free_;
};

}  // namespace

SharedChoice choose_shared(const SharedRequest& request, const Automatic& options) {
  return SharedChooser(request, options).choose();
}

}  // namespace knotwise
