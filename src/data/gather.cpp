#include "data/gather.h"

#include <algorithm>

#include "base/interrupt.h"
#include "base/threads.h"

namespace knotwise {
namespace {

// The rows at the positions [first, last), and what came of them. Their sites are written from
// `first` on.
struct Stretch {
  int first = 0;
  int last = 0;
  int size = 0;
  int rows = 0;
  double scatter = 0;
  bool weighted = false;  // whether the weights of its sites are written; if not, they are 1
  std::vector<Tie> ties{};
};

// No run of ties is cut.
std::vector<Stretch> cut_into_stretches(const Observations& rows) {
  const Chunks chunks(rows.size);
  std::vector<Stretch> stretches;
  for (int chunk = 0, first = 0; chunk < chunks.count(); ++chunk) {
    const int end = chunks.end(chunk);
    if (end <= first) continue;
    stretches.push_back({first, rows.position_above(rows.x_at(end - 1), end)});
    first = stretches.back().last;
  }
  return stretches;
}

Stretch merge_rows(const Observations& rows, Stretch stretch, const Gathered& sites) {
  allow_interrupt();
  double* x = &sites.x[stretch.first];
  double* y = &sites.y[stretch.first];
  double* w = &sites.w[stretch.first];
  stretch.weighted = rows.w != nullptr;
  for (int position = stretch.first, site = -1; position < stretch.last; ++position) {
    if (rows.order != nullptr && position + kRowsAhead < stretch.last) {
      const int ahead = rows.row_at(position + kRowsAhead);
      __builtin_prefetch(rows.x + ahead);
      __builtin_prefetch(rows.y + ahead);
      if (rows.w != nullptr) __builtin_prefetch(rows.w + ahead);
    }
    const int row = rows.row_at(position);
    const double weight = rows.weight_at(position);
    if (weight == 0) continue;
    ++stretch.rows;
    if (site < 0 || rows.x[row] > x[site]) {
      site = stretch.size++;
      x[site] = rows.x[row];
      y[site] = rows.y[row];
      if (stretch.weighted) w[site] = weight;
      continue;
    }
    if (!stretch.weighted) std::fill_n(w, stretch.size, 1.0);
    stretch.weighted = true;
    const double deviation = rows.y[row] - y[site];
    const double share = weight / (w[site] + weight);
    const double scatter = w[site] * share * square(deviation);
    if (stretch.ties.empty() || stretch.ties.back().site != site) stretch.ties.push_back({site});
    ++stretch.ties.back().rows;
    stretch.ties.back().scatter += scatter;
    stretch.scatter += scatter;
    y[site] += share * deviation;
    w[site] += weight;
  }
  return stretch;
}

// Moves the sites of a stretch up to those before them.
void append(const Stretch& stretch, Gathered& sites) {
  const auto close_up = [&](double* values) {
    if (stretch.first == sites.size) return;
    std::copy_n(values + stretch.first, stretch.size, values + sites.size);
  };
  close_up(sites.x.get());
  close_up(sites.y.get());
  if (stretch.weighted) {
    close_up(sites.w.get());
  } else if (sites.w != nullptr) {
    std::fill_n(&sites.w[sites.size], stretch.size, 1.0);
  }
  for (const Tie& tie : stretch.ties)
    sites.ties.push_back({sites.size + tie.site, tie.rows, tie.scatter});
  sites.size += stretch.size;
  sites.rows += stretch.rows;
  sites.scatter += stretch.scatter;
}

}  // namespace

Gathered gather_sites(const Observations& rows, int threads) {
  Gathered sites{make_buffer<double>(rows.size),
                 make_buffer<double>(rows.size),
                 make_buffer<double>(rows.size),
                 {}};
  std::vector<Stretch> stretches = cut_into_stretches(rows);
  for_each_task(length(stretches), threads_worth_using(rows.size, threads),
                [&](int index) { stretches[index] = merge_rows(rows, stretches[index], sites); });
  const auto is_weighted = [](const Stretch& stretch) { return stretch.weighted; };
  if (std::none_of(stretches.begin(), stretches.end(), is_weighted)) sites.w.reset();
  for (const Stretch& stretch : stretches) append(stretch, sites);
  return sites;
}

}  // namespace knotwise
