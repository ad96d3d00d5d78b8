#include "model/quantile_rounds.h"

#include <algorithm>
#include <cmath>

#include "model/overshoot.h"
#include "model/search_rounds.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// The variance of a score of the mean weight, over its curvature.
double dispersion_of(const Data& data, const Densities& densities, double tau) {
  const double weight = sum_of_weights(data.w, data.size) / count_used(data.w, data.size);
  return weight * tau * (1 - tau) / densities.mean;
}

bool may_be_baseline(const Backfit& fit) {
  const Loss& loss = fit.objective.loss();
  const Model& model = fit.model;
  return loss.may_pass_peaks() && loss.tau() <= kLowQuantile && model.is_lone_term() &&
         model.data.variables.size() == 1 && model.terms[0]->placing() != TaskKind::kGiven;
}

class QuantileSearch {
 public:
  QuantileSearch(Backfit& fit, const Indices& terms)
      : fit_(fit),
        terms_(terms),
        data_(fit.model.data),
        tau_(fit.objective.loss().tau()),
        rows_(count_used(data_.w, data_.size)) {}

  // On the knots of the mean. A lambda keeps its strength beside the noise.
  State from_mean() const {
    Round mean;
    State found = fit_first_round(fit_, terms_, kAtResponses, &mean);
    const auto has_chosen = [&](int term) {
      return fit_.model.terms[term]->chooses_lambda() &&
             found.estimate.smooths[term].is_penalised();
    };
    if (found.failure || std::none_of(terms_.begin(), terms_.end(), has_chosen)) return found;
    const double factor = has_few_rows(found) ? factor_from(mean) : factor_from(found);
    // A fit through every row leaves no noise to go by.
    if (!(factor > 0 && factor < kInfinity)) return found;
    std::vector<Smooth> smooths = found.estimate.smooths;
    for (const int term : terms_) {
      for (Axis& axis : smooths[term].axes) axis.lambda *= has_chosen(term) ? factor : 1;
    }
    State scaled = fit_.reweighting.fit(smooths, nullptr, Precision::kRough);
    // Nor may the penalty become too faint to fix what the rows leave open.
    return scaled.failure || df_of(scaled) > rows_ ? found : scaled;
  }

  // Rounds on the signs, for as long as they gain. The places of the first knots were not fitted
  // to those, and so cost nothing.
  State improved(State start) {
    fit_.state = std::move(start);
    for (int round = 0; round < kMostTermRounds; ++round) {
      const Densities own = densities(fit_.state);
      const double dispersion = dispersion_of(data_, own, tau_);
      const double spent = cost(fit_.state.estimate.smooths, dispersion, round > 0);
      WorkingProblem problem = sign_problem(data_, fit_.state.at.eta, tau_, own, true);
      const Round proposed = propose(problem);
      const double dearer = cost(proposed.smooths, dispersion, true) - spent;
      if (proposed.failure || proposed.promised / dispersion + dearer > 0) break;
      State found = fit_on(proposed);
      if (found.failure || df_of(found) > std::max(df_of(fit_.state), most_df())) break;
      if (swing_of(fit_.model, found) > swing_of(fit_.model, fit_.state)) break;
      const double lead =
          gain(found, fit_.state, own, {}) + spent - cost(found.estimate.smooths, dispersion, true);
      if (lead > 0) fit_.state = std::move(found);
      if (!(lead > kLeastQuantileGain)) break;
    }
    return std::move(fit_.state);
  }

  // From the pilot, by the signs alone. It fails unless the curve that `follows` has peaks above
  // it, and it is the better curve elsewhere.
  State baseline(State pilot, const State& follows) {
    fit_.state = std::move(pilot);
    State failed;
    failed.failure.kind = Failure::Kind::kInvalid;
    for (int round = 0; round < kMostTermRounds; ++round) {
      const Densities own = densities_at(data_, fit_.state.at.eta.data(), tau_, false);
      WorkingProblem problem = sign_problem(data_, fit_.state.at.eta, tau_, own, true);
      problem.dispersion *= thinning();
      State found = fit_on(propose(problem));
      if (found.failure && round == 0) return failed;
      const double lead = found.failure ? 0 : lead_past_peaks(found, fit_.state, own);
      if (lead > 0 || round == 0) fit_.state = std::move(found);
      if (round > 0 && !(lead > kLeastQuantileGain)) break;
    }
    const Densities own = densities(follows);
    const double share = share_of(peaks_of(follows, fit_.state, own, kPeakHeight));
    if (share == 0 || share > kMostPeakShare || lead_past_peaks(follows, fit_.state, own) > 0)
      return failed;
    fit_.state.estimate.smooths[0].noise.passes_peaks = true;
    return std::move(fit_.state);
  }

 private:
  using Marks = std::vector<char>;

  static double share_of(const Marks& marks) {
    return static_cast<double>(std::count(marks.begin(), marks.end(), 1)) / length(marks);
  }

  // With rows enough, the signs under any peak would pay for its knots. So for a baseline this many
  // rows count as one.
  double thinning() const { return std::max(tau_ * rows_ / kMostRowsBelow, 1.0); }

  // A fit passes through a row for each degree of freedom, and those say nothing of the density.
  double most_df() const { return kMostDfShare * std::min(tau_, 1 - tau_) * rows_; }

  static double df_of(const State& state) {
    double df = 0;
    for (const Smooth& smooth : state.estimate.smooths) df += smooth.df;
    return df;
  }

  Densities densities(const State& state) const {
    return densities_at(data_, state.at.eta.data(), tau_);
  }

  // By how much `found` fits the rows that are not `left_out` better than `other`, in the units
  // of the score.
  double gain(const State& found, const State& other, const Densities& own,
              const Marks& left_out) const {
    double sum = 0;
    for (int row = 0; row < data_.size; ++row) {
      if (!left_out.empty() && left_out[row] != 0) continue;
      sum += data_.weight(row) * own.at[row] / own.mean *
             (check_loss(data_.y[row] - other.at.eta[row], tau_) -
              check_loss(data_.y[row] - found.at.eta[row], tau_));
    }
    return sum / dispersion_of(data_, own, tau_);
  }

  double lead_past_peaks(const State& found, const State& base, const Densities& own) const {
    const double dispersion = dispersion_of(data_, own, tau_) * thinning();
    return gain(found, base, own, peaks_of(found, base, own, 0)) / thinning() +
           cost(base.estimate.smooths, dispersion, true) -
           cost(found.estimate.smooths, dispersion, true);
  }

  // A quantile can pass through a row for each coefficient, and too few may then be left.
  bool has_few_rows(const State& state) const {
    return state.system->design().size() > kMostPassedShare * rows_;
  }

  // From a lambda of least squares to that of the same strength: by the quantile's own residuals,
  double factor_from(const State& found) const {
    return dispersion_of(data_, densities(found), tau_) /
           (fit_.plain_weight() * variance_about(found));
  }

  // or by those of the mean, as if they were logistic. Tau then cancels.
  double factor_from(const Round& mean) const {
    double df = data_.covariates.count + 1;
    for (const Smooth& smooth : mean.smooths) df += smooth.df - 1;
    const double variance = mean.variance * rows_ / std::max(rows_ - df, kLeastResidualDf);
    const double weight = sum_of_weights(data_.w, data_.size) / rows_;
    return kLogisticScale * std::sqrt(weight / (fit_.plain_weight() * variance));
  }

  double variance_about(const State& state) const {
    double sum = 0;
    double squares = 0;
    for (int row = 0; row < data_.size; ++row) {
      sum += data_.weight(row) * (data_.y[row] - state.at.eta[row]);
      squares += data_.weight(row) * square(data_.y[row] - state.at.eta[row]);
    }
    return (squares - square(sum) / sum_of_weights(data_.w, data_.size)) / rows_;
  }

  Round propose(WorkingProblem& problem) const {
    Round round = fit_.search(terms_, problem);
    for (int term = 0; term < length(round.smooths); ++term) {
      if (round.smooths[term].shaped) continue;
      round.smooths[term] = fit_.model.terms[term]->start();
    }
    return round;
  }

  State fit_on(const Round& round) const {
    State failed;
    failed.failure = round.failure;
    return round.failure ? failed : fit_.reweighting.fit(round.smooths, nullptr, Precision::kRough);
  }

  // What the Score charges for the terms, beyond their misfit.
  double cost(const std::vector<Smooth>& smooths, double dispersion, bool with_places) const {
    const double coefficient = Score(fit_.control, rows_).knot_cost(0) / (1 + kPlaceShare);
    double sum = 0;
    for (const Smooth& smooth : smooths) {
      const double per_df =
          smooth.is_penalised() ? std::min(kPenalisedDfCost, coefficient) : coefficient;
      sum += smooth.roughness / dispersion + per_df * smooth.df;
      if (with_places) sum += kPlaceShare * coefficient * smooth.placed();
    }
    return sum;
  }

  // The rows at which `found` is above `base` by more than `least` standard deviations, in the
  // stretches where it goes far and comes back. The rows are in the order of x.
  Marks peaks_of(const State& found, const State& base, const Densities& own, double least) const {
    // For normal noise and a low quantile, 2 tau over the density is about one.
    const auto height = [&](int row) {
      return (found.at.eta[row] - base.at.eta[row]) * own.at[row] / (2 * tau_);
    };
    Marks marks(data_.size, 0);
    for (int first = 0, last = 0; first < data_.size; first = last + 1) {
      double top = 0;
      for (last = first; last < data_.size && height(last) > 0; ++last)
        top = std::max(top, height(last));
      const bool is_cut =
          (first == 0 && height(0) > top / 2) || (last == data_.size && height(last - 1) > top / 2);
      for (int row = first; row < last && top > kPeakHeight && !is_cut; ++row)
        marks[row] = height(row) > least ? 1 : 0;
    }
    return marks;
  }

  Backfit& fit_;
  const Indices& terms_;
  const Data& data_;
  double tau_;
  int rows_;
};

}  // namespace

// It is a logistic model of the signs. As for any family, a rare one promises no more than its
// deviance has to give.
WorkingProblem sign_problem(const Data& data, const Vector& eta, double tau,
                            const Densities& densities, bool is_even) {
  WorkingProblem problem{Vector(data.size), Vector(data.size), dispersion_of(data, densities, tau)};
  const double variance = tau * (1 - tau);
  const auto tempering = [&](double chance) {
    return std::max(square(1 - chance) / (-2 * std::log(chance)) / variance, 1.0);
  };
  const double signs[] = {tau - 1, 0, tau};
  const double temperings[] = {tempering(tau), 1, tempering(1 - tau)};
  for (int row = 0; row < data.size; ++row) {
    const double residual = data.y[row] - eta[row];
    const int side = std::abs(residual) <= densities.zero ? 1 : (residual < 0 ? 0 : 2);
    const double curvature = densities.at[row] * temperings[side];
    problem.residual[row] = signs[side] / curvature;
    problem.weight[row] =
        data.weight(row) * curvature * (is_even ? densities.at[row] / densities.mean : 1);
  }
  return problem;
}

void search_quantile(Backfit& fit, const Indices& terms) {
  QuantileSearch search(fit, terms);
  State pilot = fit.state;
  State best = search.from_mean();
  // A few signs say less of the curve than the mean has.
  if (best.failure || count_used(fit.model.data.w, fit.model.data.size) < kLeastRowsToLearn) {
    fit.state = std::move(best);
    return;
  }
  if (may_be_baseline(fit)) {
    fit.state = search.baseline(std::move(pilot), best);
    if (!fit.state.failure) return;
  }
  fit.state = search.improved(std::move(best));
}

}  // namespace knotwise
