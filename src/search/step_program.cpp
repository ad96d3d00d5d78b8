#include "search/step_program.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

#include "base/interrupt.h"
#include "select/constants.h"

namespace knotwise {

StepProgram::StepProgram(std::vector<Cut> cuts, double least_length, double budget)
    : cuts_(std::move(cuts)), least_length_(least_length), budget_(budget) {
  for (int to = 1; to < size(); ++to) {
    const double weight = cuts_[to].weight - cuts_[to - 1].weight;
    const double level = weight > 0 ? (cuts_[to].sum - cuts_[to - 1].sum) / weight : 0;
    lowest_ = std::min(lowest_, level);
    highest_ = std::max(highest_, level);
    ceiling_ += weight * square(level);
  }
  strays_.assign(size() / kBlockCuts + 1, 0.0);
  for (int first = 0; first + kBlockCuts < size(); first += kBlockCuts) {
    const Cut* block = &cuts_[first];
    const double weight = block[kBlockCuts].weight - block->weight;
    const double level = weight > 0 ? (block[kBlockCuts].sum - block->sum) / weight : 0;
    double& stray = strays_[first / kBlockCuts];
    for (const Cut* cut = block; cut < block + kBlockCuts; ++cut)
      stray =
          std::max(stray, std::abs(cut->sum - block->sum - level * (cut->weight - block->weight)));
  }
  highest_ = std::nextafter(highest_, kInfinity);
}

StepProgram StepProgram::on(const Indices& kept, double budget) const {
  std::vector<Cut> cuts;
  cuts.reserve(kept.size());
  for (const int index : kept) cuts.push_back(cuts_[index]);
  return {std::move(cuts), least_length_, budget};
}

bool StepProgram::allows(int from, int to) const {
  return cuts_[to].x - cuts_[from].x >= least_length_ ||
         (cuts_[from].is_forced && cuts_[to].is_forced);
}

double StepProgram::gain(int from, int to) const {
  const double weight = cuts_[to].weight - cuts_[from].weight;
  const double sum = cuts_[to].sum - cuts_[from].sum;
  return weight > 0 ? sum / weight * sum : 0;
}

Steps StepProgram::steps_on(Indices used) const {
  std::sort(used.begin(), used.end());
  Steps steps;
  for (int i = 1; i < length(used); ++i) {
    steps.count += cuts_[used[i]].is_forced ? 0 : 1;
    steps.gain += gain(used[i - 1], used[i]);
  }
  steps.cuts = std::move(used);
  return steps;
}

Steps StepProgram::bare() const {
  Indices forced;
  for (int index = 0; index < size(); ++index) {
    if (cuts_[index].is_forced) forced.push_back(index);
  }
  return steps_on(std::move(forced));
}

// An earlier start stays ahead of the new one on an interval around the mean of the sites between.
void StepProgram::enter(int owner, double loss) {
  if (length(next_) < 2 * stretches_ + 2) next_.resize(4 * stretches_ + 4);
  Stretch fresh{lowest_, owner, loss, cuts_[owner].weight, cuts_[owner].sum};
  Stretch* out = next_.data();
  const auto cede_from = [&](double level) {
    fresh.level = level;
    if (out == next_.data() || out[-1].owner != owner) *out++ = fresh;
  };
  if (stretches_ == 0) cede_from(lowest_);
  for (const Stretch *old = envelope_.data(), *last = old + stretches_; old < last; ++old) {
    const double end = old[1].level;
    const double weight = fresh.weight - old->weight;
    const double sum = fresh.sum - old->sum;
    const auto lead_at = [&](double level) {
      return loss - old->loss + level * (2 * sum - weight * level);
    };
    if (std::min(lead_at(old->level), lead_at(end)) > 0) {
      *out++ = *old;
      continue;
    }
    const double inverse = weight > 0 ? 1 / weight : 0;
    const double mean = sum * inverse;
    const double reach = std::sqrt(std::max(lead_at(mean), 0.0) * inverse);
    const double from = std::max(old->level, mean - reach);
    const double to = std::min(end, mean + reach);
    if (from > old->level || !(from < to)) cede_from(old->level);
    if (!(from < to)) continue;
    *out = *old;
    out++->level = from;
    if (to < end) cede_from(to);
  }
  out->level = highest_;
  stretches_ = static_cast<int>(out - next_.data());
  envelope_.swap(next_);
}

// For each cut, the least loss up to it, which is minus the gain, and the start of its last step.
// A knot costs `price`; with `fewer`, the steps before it are those of that earlier pass.
bool StepProgram::pass(const Vector* fewer, double price, Vector& loss, Indices& start) {
  loss.assign(size(), kInfinity);
  start.assign(size(), -1);
  if (fewer == nullptr) loss[0] = 0;
  const Vector& before = fewer == nullptr ? loss : *fewer;
  stretches_ = 0;
  const double at_start = budget_;
  Stretch leader{0, -1, kInfinity, 0, 0};
  for (int to = 1, forced = 0, waiting = 0; to < size(); ++to) {
    allow_interrupt_at(to);
    const Cut& end = cuts_[to];
    for (; waiting < to && end.x - cuts_[waiting].x >= least_length_; ++waiting) {
      const double so_far = waiting == forced ? loss[waiting] : before[waiting] + price;
      if (so_far < kInfinity) enter(waiting, so_far);
    }
    // The last leader is seldom overtaken, so the test is made without dividing.
    double least = leader.owner < forced ? kInfinity : leader.loss - gain(leader.owner, to);
    const auto consider = [&](const Stretch& other) {
      if (other.owner == leader.owner ||
          (other.loss - least) * (end.weight - other.weight) > square(end.sum - other.sum))
        return;
      leader = other;
      least = other.loss - gain(other.owner, to);
    };
    if (end.is_forced) consider({0, forced, loss[forced], cuts_[forced].weight, cuts_[forced].sum});
    std::for_each(envelope_.begin(), envelope_.begin() + stretches_, consider);
    loss[to] = least;
    start[to] = leader.owner;
    budget_ -= stretches_ + 1;
    const bool is_hopeless =
        to > kTrialShare * size() && (at_start - budget_) * size() > at_start * to;
    if (is_hopeless) budget_ = -1;
    if (budget_ < 0) return false;
    if (!cuts_[to].is_forced) continue;
    forced = waiting = to;
    stretches_ = 0;
  }
  return true;
}

std::optional<Steps> StepProgram::at_price(double price) {
  Indices start;
  price_ = price;
  if (!pass(nullptr, price, loss_, start)) return {};
  Indices used;
  for (int at = size() - 1; at >= 0; at = start[at]) used.push_back(at);
  return steps_on(std::move(used));
}

std::optional<Indices> StepProgram::contenders(int count, double gain) {
  std::vector<Cut> mirrored(cuts_.rbegin(), cuts_.rend());
  for (Cut& cut : mirrored) cut = {cut.site, cut.is_forced, -cut.x, -cut.weight, -cut.sum};
  StepProgram back(std::move(mirrored), least_length_, budget_);
  const bool is_solved = back.at_price(price_).has_value();
  budget_ = back.budget_;
  if (!is_solved) return {};
  const double most = price_ * (count - 1) - gain + kProofRounding * std::abs(gain);
  Indices kept;
  for (int index = 0; index < size(); ++index) {
    if (cuts_[index].is_forced || loss_[index] + back.loss_[size() - 1 - index] <= most)
      kept.push_back(index);
  }
  return kept;
}

std::optional<Steps> StepProgram::by_count(const Enough& enough) {
  Steps best = bare();
  Vector loss(size(), kInfinity);
  std::vector<Indices> starts(1, Indices(size(), -1));
  loss[0] = 0;
  for (int to = 1, forced = 0; to < size(); ++to) {
    if (allows(forced, to)) loss[to] = loss[forced] - gain(forced, to);
    starts[0][to] = forced;
    if (cuts_[to].is_forced) forced = to;
  }
  for (Vector fewer; !enough(best);) {
    fewer.swap(loss);
    if (!pass(&fewer, 0, loss, starts.emplace_back())) return {};
    if (loss.back() == kInfinity) break;
    Indices used;
    for (int at = size() - 1, count = length(starts) - 1; at >= 0; at = starts[count][at]) {
      used.push_back(at);
      if (!cuts_[at].is_forced) --count;
    }
    best = steps_on(std::move(used));
  }
  return best;
}

// A split gains the square of how far its sum lies off the chord from `from` to `to`, over a
// parabola in its weight. Along the chord of a block that is convex, so the block's ends bound it.
std::pair<double, int> StepProgram::best_split(int from, int to) const {
  allow_interrupt();
  const Cut& start = cuts_[from];
  const double weight = cuts_[to].weight - start.weight;
  const double level = weight > 0 ? (cuts_[to].sum - start.sum) / weight : 0;
  const auto gain_at = [&](int at, double stray) {
    const double before = cuts_[at].weight - start.weight;
    const double spread = before * (1 - before / weight);
    const double off = std::abs(cuts_[at].sum - start.sum - level * before) + stray;
    return spread > 0 ? off / spread * off : (stray > 0 ? kInfinity : 0);
  };
  std::pair<double, int> best{-kInfinity, -1};
  const auto consider = [&](int at) {
    const double gained = gain_at(at, 0);
    if (gained > best.first && allows(from, at) && allows(at, to)) best = {gained, at};
  };
  for (int at = from + 1; at < to; at += kBlockCuts) consider(at);
  for (int at = from + 1; at < to;) {
    const int end = std::min(at - at % kBlockCuts + kBlockCuts, to);
    const double stray = strays_[at / kBlockCuts];
    const bool is_whole = end - at == kBlockCuts && end < to;
    if (is_whole && std::max(gain_at(at, stray), gain_at(end, stray)) <= best.first) at = end;
    for (; at < end; ++at) consider(at);
  }
  return {std::max(best.first, 0.0), best.second};
}

Steps StepProgram::grow(Steps steps, const Enough& enough, double price, Vector* margins) const {
  std::priority_queue<std::tuple<double, int, int, int>> splits;
  const auto offer = [&](int from, int to) {
    const auto [gained, at] = best_split(from, to);
    if (at >= 0) splits.emplace(gained, from, at, to);
  };
  for (int i = 1; i < length(steps.cuts); ++i) offer(steps.cuts[i - 1], steps.cuts[i]);
  double last = 0;
  while (!enough(steps) && !splits.empty() && std::get<0>(splits.top()) > price) {
    const auto [gained, from, at, to] = splits.top();
    splits.pop();
    steps.cuts.push_back(at);
    ++steps.count;
    steps.gain += last = gained;
    offer(from, at);
    offer(at, to);
  }
  if (margins != nullptr) *margins = {last, splits.empty() ? 0 : std::get<0>(splits.top())};
  return steps_on(std::move(steps.cuts));
}

Steps StepProgram::polish(Steps steps) const {
  Indices& used = steps.cuts;
  for (int sweep = 0; sweep < kMostStepSweeps; ++sweep) {
    const Indices before = used;
    for (int i = 1; i + 1 < length(used); ++i) {
      if (!cuts_[used[i]].is_forced) used[i] = best_split(used[i - 1], used[i + 1]).second;
    }
    if (used == before) break;
  }
  return steps_on(std::move(used));
}

}  // namespace knotwise
