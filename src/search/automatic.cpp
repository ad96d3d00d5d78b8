#include "search/automatic.h"

#include <algorithm>
#include <cmath>

#include "search/broken_smooth.h"
#include "search/clusters.h"
#include "search/merged.h"
#include "search/priced.h"
#include "search/uneven.h"
#include "select/constants.h"
#include "select/rough.h"

namespace knotwise {
namespace {

bool is_at_limit(const Candidate& candidate, double most) {
  return candidate.evidence.correlation > most - 1e-9;
}

// The data have two views: plain, and *evened* by the weights that the noise calls for. The evened
// one finds the free knots, as outliers and loud stretches do not distract it. But it is biased
// where the noise is skewed, so the knots must win in both.
class Chooser {
 public:
  Chooser(const Request& request, const Automatic& options)
      : request_(request), options_(options), plain_(request, options.dispersion) {}

  Choice choose() {
    search();
    Choice choice{{finished_.placement, {}}, learnt_.noise};
    Candidate best = winner({options_.noise.correlation.value_or(0)});
    if (!options_.noise.correlation && learnt_.may_be_correlated)
      try_correlation(best, choice.noise);
    if (best.score == kInfinity) return choice;
    best.is_smooth() ? settle(best) : merge(best);
    // What then looked like uneven noise was the misfit.
    if (Candidate full = plain_.saturated({options_.noise.correlation.value_or(0)});
        full.score < best.score) {
      best = std::move(full);
      choice.noise = {};
    }
    best.placement.path = finished_.placement.path;
    choice.noise.correlation = best.evidence.correlation;
    choice.winner = std::move(best);
    return choice;
  }

 private:
  const Request& evened() const { return view_ ? view_->request : request_; }

  // The knots show the noise, and the noise the knots.
  void search() {
    const Sample& sample = request_.sample();
    const Dispersion& dispersion = options_.dispersion;
    free_ = search_at_price(request_.untangled(), dispersion, 1, nullptr);
    for (int round = 0; round < kMostRelearnings && free_.is_solved(); ++round) {
      if (is_exact(free_, evened().sample())) break;
      for (double& coef : free_.solution.coef) coef += evened().sample().centre() - sample.centre();
      learnt_ = learn_noise(sample, free_.solution, options_.noise, dispersion.floor());
      if (dispersion.is_even) learnt_ = {{}, {}, {}, 1, kInfinity, learnt_.may_be_correlated};
      if (learnt_.factors.empty() && !view_) break;
      view_.emplace(request_, learnt_.factors);
      free_ = search_at_price(evened().untangled(), dispersion, 1, nullptr);
    }
    finished_ = finish_search(evened(), dispersion, 1, free_);
  }

  // A first-order penalty pulls towards a constant, which is no rival for a broken line.
  bool may_smooth() const { return options_.may_smooth && request_.degree() > 1; }

  double margin() const { return may_smooth() ? kFreeMargin : 0; }

  double lenient_score(const Candidate& free, bool is_lenient) const {
    return free.score - (is_lenient ? plain_.score().lenience(free.evidence) : 0);
  }

  // Correlated noise imitates features, so ever dearer knots are tried, up to what it calls for.
  Candidate best_free(Correlations correlations, bool is_lenient) const {
    Candidate best = plain_.judge(finished_.placement, margin(), correlations);
    PricedFit dearer = free_;
    double reach = long_run(best.evidence.correlation);
    for (int step = 1; std::pow(kDearnessStep, step - 1) < reach && !dearer.placed.empty();
         ++step) {
      const double dearness = std::pow(kDearnessStep, step);
      const Vector before = dearer.placed;
      dearer = search_at_price(evened().untangled(), options_.dispersion, dearness, &before);
      if (dearer.placed.size() == before.size()) continue;
      const PricedFit done = finish_search(evened(), options_.dispersion, dearness, dearer);
      Candidate found = plain_.judge(done.placement, margin(), correlations);
      reach = long_run(found.evidence.correlation);
      if (lenient_score(found, is_lenient) < lenient_score(best, is_lenient))
        best = std::move(found);
    }
    return best;
  }

  Candidate rival(const Contest& contest, Correlations correlations) const {
    return may_smooth() ? contest.smooth(length(finished_.placed), correlations)
                        : contest.bare(0, correlations);
  }

  // The weights were learnt about the free knots, so the rival may name wild sites of its own.
  bool wins_when_evened(const Candidate& free, bool is_lenient) const {
    const Contest contest(evened(), options_.dispersion);
    const Correlations found{free.evidence.correlation};
    Candidate other = rival(contest, found);
    Problem problem = evened().untangled().problem;
    problem.wraps = request_.problem.wraps;
    problem.penalty.lambda = other.placement.lambda;
    Solution solution;
    if (other.score == kInfinity || !Solver(problem).solve(other.placement.tau, nullptr, solution))
      return true;
    const double wild = wild_squares(*problem.sample, solution, finished_.variance, learnt_.worth);
    other.evidence.objective *= 1 - wild / solution.objective;
    // They are wild against that variance, so it cannot be estimated afresh.
    const double rows = problem.sample->observations();
    const double ratio = std::max((solution.objective - wild) / rows / finished_.variance, 1.0);
    const double relieved = contest.score()(other.evidence) + rows * (ratio - 1 - std::log(ratio));
    const double wild_share = learnt_.noise.wild_above + learnt_.noise.wild_below;
    return lenient_score(contest.again(free), is_lenient) + kTailMargin * wild_share <
           std::min(other.score, relieved);
  }

  Candidate winner(Correlations correlations) const {
    Candidate other = rival(plain_, correlations);
    if (!finished_.is_solved()) return other;
    // A rival at the limit shows a drift, which is no feature to be lenient with.
    // Nor is what a trend leaves beside a cycle: it is the slow part of a series.
    const bool is_lenient =
        !options_.is_trend && (correlations.is_fixed || !is_at_limit(other, correlations.value));
    Candidate free = best_free(correlations, is_lenient);
    const bool is_polynomial = finished_.placed.empty() && is_exact(finished_, evened().sample());
    if (is_polynomial || free.placement.status == Status::kMaxKnots || other.score == kInfinity)
      return free;
    const bool wins = lenient_score(free, is_lenient) < other.score &&
                      (!view_ || wins_when_evened(free, is_lenient));
    Candidate broken = broken_rival(other, wins ? free : other, correlations);
    if (broken.score < other.score &&
        (!wins || lenient_score(broken, is_lenient) < lenient_score(free, is_lenient)))
      return broken;
    // Free knots that need lenience, or that it all but carries, may be the noise's doing.
    const double lead = other.score - (wins ? free.score : lenient_score(free, is_lenient));
    const bool is_close = wins ? lead < 0 : lead + margin() > -std::log(request_.sample().size());
    if (is_close && free.evidence.freedom.knots > 0)
      free.doubted = other.doubted = other.evidence.correlation;
    return wins ? free : other;
  }

  bool may_break() const { return request_.degree() > 0 && !request_.control.keeps_apart(); }

  // The `smooth` rival with breaks, if any pay in the evened view, at the correlation of the
  // `best`.
  Candidate broken_rival(const Candidate& smooth, const Candidate& best,
                         Correlations correlations) const {
    if (!may_break() || !smooth.is_smooth() || request_.problem.penalty.order != 2) return {};
    const int free = length(finished_.placed);
    const Request open = evened().opened();
    const Vector breaks =
        find_breaks(Contest(open, options_.dispersion), free, best.evidence.correlation);
    return breaks.empty() ? Candidate() : plain_.smooth(free, correlations, breaks);
  }

  void merge(Candidate& free) const {
    if (!may_break() || free.placement.lambda > 0 || free.placement.status == Status::kMaxKnots)
      return;
    const double correlation = free.evidence.correlation;
    const Contest contest(evened(), options_.dispersion);
    Placement merged = merge_into_breaks(contest, free.placement, correlation);
    if (merged.breaks.empty()) return;
    // Merging knows nothing of a shape, nor of the sites that the evened view has set aside.
    const Candidate found = plain_.judge(merged, margin(), {correlation});
    const double leeway = kBreakMargin * length(merged.breaks) / request_.degree();
    const bool is_harmless = !request_.is_entangled() && found.score < kInfinity &&
                             found.evidence.excursion <= free.evidence.excursion;
    if (is_harmless || found.score < free.score + leeway) free.placement = std::move(merged);
  }

  // A correlation in the sites that the noise was learnt from may be chance, and the contest is
  // dear.
  bool shows_on_all(const Candidate& best, double most) const {
    const double sites = request_.sample().size();
    const double found = plain_.again(best, {most, false}).evidence.correlation;
    return found + 2 * length(best.placement.tau) / sites > kCorrelationGate / std::sqrt(sites);
  }

  // The correlation must pay like a coefficient. At its limit it has only taken over the curve.
  void try_correlation(Candidate& best, Noise& noise) const {
    const int sites = request_.sample().size();
    const double most = correlation_of(sites / kLeastStretches);
    if (most < kNotableCorrelation ||
        (sites > kMostBins * kMostReadInBin && !shows_on_all(best, most)))
      return;
    Candidate correlated = winner({most, false});
    const double correlation = correlated.evidence.correlation;
    double lead = (best.score - correlated.score) / std::log(sites);
    if (view_ && lead > 0) {
      const Contest contest(evened(), options_.dispersion);
      lead = std::min(
          lead, (contest.again(best).score - contest.again(correlated).score) / std::log(sites));
    }
    const bool drifts = is_at_limit(correlated, most);
    noise.is_ambiguous = correlation > kNotableCorrelation &&
                         (drifts ? lead > 1 : std::abs(lead - 1) < kDoubtfulLead);
    if (noise.is_ambiguous) noise.doubted = correlation;
    if (lead <= 1 || drifts) return;
    if (correlated.doubted > kNotableCorrelation) {
      noise.is_ambiguous = true;
      noise.doubted = std::max(correlation, correlated.doubted);
    }
    best = std::move(correlated);
  }

  // The evened weights, but only of the loud or wild sites that the fit follows closely: more would
  // flatten a peak whose noise grows with it. Empty if there are none.
  Vector fair_factors(CurveFits& fits, double lambda) const {
    Vector factors;
    if (learnt_.factors.empty()) return factors;
    for (const auto& [site, leverage] : fits.leverages(lambda)) {
      const Vector& evening = leverage > kHighLeverage ? learnt_.factors : learnt_.variance_factors;
      const double factor = std::max(evening[site], kLeastFactor) / learnt_.usual_factor;
      if (factor >= 1 || leverage < kHighLeverage * factor) continue;
      factors.resize(learnt_.factors.size(), 1.0);
      factors[site] = factor;
    }
    return factors;
  }

  // The fit will be the plain one, so it gets the lambda that brings it nearest to the fit under
  // the noise. Loud or wild sites can only have made the plain choice too small.
  void settle(Candidate& smooth) const {
    const Vector& tau = smooth.placement.tau;
    const double correlation = smooth.evidence.correlation;
    double& lambda = smooth.placement.lambda;
    CurveFits fits(request_.problem, tau);
    const auto nearest_to = [&](const Vector& aim) {
      return aim.empty() ? lambda : fits.nearest_lambda(aim, fits);
    };
    const Vector factors = fair_factors(fits, lambda);
    if (correlation != 0) lambda = nearest_to(fits.coefficients(lambda, correlation));
    if (!factors.empty()) {
      const ViewedRequest fair(request_, factors);
      const double own = Contest(fair.request, options_.dispersion).again(smooth).placement.lambda;
      const double larger =
          nearest_to(CurveFits(fair.request.problem, tau).coefficients(own, correlation));
      lambda = std::max(lambda, larger);
    }
    smooth.df = fits.size(lambda).df;
    plain_.thin(smooth);
  }

  const Request& request_;
  const Automatic& options_;
  Contest plain_;
  NoiseFit learnt_;
  std::optional<ViewedRequest> view_;
  PricedFit free_;      // without any shape or discrete penalty
  PricedFit finished_;  // with them, and polished
};

Choice choose(const Request& request, const Automatic& options) {
  Choice choice = Chooser(request, options).choose();
  if (!options.may_smooth || request.degree() == 0 || request.problem.wraps) return choice;
  if (request.control.keeps_apart() && choice.winner.score < kInfinity) return choice;
  const Contest contest(request, options.dispersion);
  // A bridge lets a row go where it likes, and so frees the partners of this term from it too.
  // Beside them, and for doses, it is a last resort.
  const bool is_reluctant = (request.sample().size() <= kMostDoses || options.has_partners) &&
                            !(choice.winner.evidence.excursion > kWideExcursion);
  if (const std::optional<SiteView> core = core_of(request, is_reluctant ? kVeryFarGap : kFarGap)) {
    const CoreRequest inner(request, *core);
    Choice bridged = Chooser(inner.request, options).choose();
    bridged.winner = bridge(contest, inner.request, std::move(bridged.winner));
    const bool turns = turns_beyond(*core, request, choice.winner.placement);
    const bool is_allowed =
        is_within_limit(request, bridged.winner.placement) || choice.winner.score == kInfinity;
    if (is_allowed && bridged.winner.score < (turns ? kInfinity : choice.winner.score))
      choice = std::move(bridged);
  }
  const Vector before = choice.winner.placement.tau;
  choice.noise.is_uneven = follow_ranks(contest, options.dispersion, choice.winner);
  choice.noise.follows_ranks = choice.winner.placement.tau != before;
  choice.noise.is_bridged = !choice.winner.placement.laid.empty();
  return choice;
}

// The turns of a curve that is much smoother than the sites are its own, if they stay in range.
bool swings_between_sites(const Request& request, const Candidate& curve) {
  const double df = curve.is_smooth() ? curve.df : curve.evidence.unpenalised;
  return curve.evidence.excursion > 0 ||
         (2 * df > request.sample().size() && turns_beyond({}, request, curve.placement));
}

// Where each site has an offset of its own, the curve is the trend beneath those, unless a new row
// is clearly better predicted by following them. A curve that does so must not swing between them.
Choice choose_among_clusters(const Request& request, const Automatic& options) {
  Choice plain = choose(request, options);
  if (!options.may_smooth || request.degree() < 2) return plain;
  const std::optional<Clusters> clusters = find_clusters(request, options.dispersion, plain.winner);
  if (!clusters) return plain;
  const ViewedRequest view(request, clusters->view());
  Choice trend = choose(view.request, options);
  if (trend.winner.is_smooth() && !trend.noise.is_bridged)
    lambda_for_plain_fit(view.request, request, trend.winner.placement);
  trend.winner.score += clusters->cost;
  trend.noise.clustering = plain.noise.clustering = clusters->correlation;
  if (trend.winner.score < kInfinity &&
      left_out_squares(request, trend.winner.placement) <
          kFollowingGain * left_out_squares(request, plain.winner.placement))
    return trend;
  plain.noise.follows_sites = true;
  if (options.has_partners || request.is_entangled() || request.control.keeps_apart()) return plain;
  if (!swings_between_sites(request, plain.winner)) return plain;
  if (!join_sites(request, plain.winner)) return trend.winner.score < kInfinity ? trend : plain;
  plain.noise.is_bridged = false;
  return plain;
}

}  // namespace

Choice place_automatically(const Observations& rows, const Request& request,
                           const Automatic& options) {
  const int copies = count_copies(rows, request.sample());
  if (copies == 1) return choose_among_clusters(request, options);
  const ViewedRequest once(request, SiteView{0, request.sample().size(), nullptr, nullptr, copies});
  Choice choice = choose(once.request, options);
  choice.noise.copies = true;
  return choice;
}

}  // namespace knotwise
