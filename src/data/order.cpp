// A radix sort from the leading bits down. One pass deals the rows into buckets that fit the cache,
// and each bucket is then sorted on the bits in which its own keys differ.
#include "data/order.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <utility>

#include "base/buffer.h"
#include "base/interrupt.h"
#include "base/threads.h"
#include "data/observations.h"

namespace knotwise {
namespace {

using Key = std::uint64_t;

// Up to this many rows, insertion is quicker than another pass.
constexpr int kFewRows = 24;
// A bucket of this size is sorted within the cache that a core has to itself.
constexpr int kBucketRows = 1 << 13;
// Writing to more places than this at once outruns the processor's table of pages.
constexpr int kMostBuckets = 512;
// The counts of so many cells stay in the cache too.
constexpr int kMostCells = 1 << 16;
// Enough sampled rows for the size of a bucket to be within about a quarter of its aim.
constexpr int kSamplesPerBucket = 16;

// An integer that rises with the value.
Key key_of(double value) {
  constexpr Key kSign = Key{1} << 63;
  Key bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  const Key flip = 0 - (bits >> 63);
  return kSign + (((bits & ~kSign) ^ flip) - flip);
}

// At most `most` cells of equal width, a power of two, that cover the keys from `least` on.
class Cells {
 public:
  Cells(Key least, Key greatest, int most) : least_(least) {
    while (((greatest - least) >> shift_) >= static_cast<Key>(most)) ++shift_;
    count_ = of(greatest) + 1;
  }

  int count() const { return count_; }
  int of(Key key) const { return static_cast<int>((key - least_) >> shift_); }

 private:
  Key least_;
  int shift_ = 0;
  int count_ = 0;
};

// Keys, each with its row.
struct Entries {
  Key* keys;
  int* rows;

  Entries from(int first) const { return {keys + first, rows + first}; }
  void put(int at, Key key, int row) const {
    keys[at] = key;
    rows[at] = row;
  }
};

// Sorts `source` into `target`, which may be the same.
void insert_in_order(Entries source, int n, Entries target) {
  for (int i = 0; i < n; ++i) {
    const Key key = source.keys[i];
    const int row = source.rows[i];
    int at = i;
    for (; at > 0 && target.keys[at - 1] > key; --at) {
      target.put(at, target.keys[at - 1], target.rows[at - 1]);
    }
    target.put(at, key, row);
  }
}

// With about a cell for each row, most cells hold one or none; those with many are sorted likewise.
void sort_entries(Entries entries, int n, Entries spare) {
  if (n <= kFewRows) return insert_in_order(entries, n, entries);
  Key least = entries.keys[0];
  Key greatest = least;
  for (int i = 1; i < n; ++i) {
    least = std::min(least, entries.keys[i]);
    greatest = std::max(greatest, entries.keys[i]);
  }
  if (least == greatest) return;
  const Cells cells(least, greatest, 2 * std::min(n, kMostCells / 2));
  Indices next(cells.count(), 0);
  for (int i = 0; i < n; ++i) ++next[cells.of(entries.keys[i])];
  std::vector<std::pair<int, int>> crowded;
  int first = 0;
  for (int& place : next) {
    const int size = place;
    if (size > kFewRows) crowded.emplace_back(first, size);
    place = first;
    first += size;
  }
  for (int i = 0; i < n; ++i) {
    spare.put(next[cells.of(entries.keys[i])]++, entries.keys[i], entries.rows[i]);
  }
  for (const auto& [at, size] : crowded) sort_entries(spare.from(at), size, entries.from(at));
  insert_in_order(spare, n, entries);
}

// Fresh memory is dear, so one bucket's room serves the next.
class BucketSorter {
 public:
  explicit BucketSorter(const double* x) : x_(x) {}

  void sort(int* rows, int n) {
    if (n > room_) {
      room_ = n + std::min(n / 2, kBucketRows);
      keys_ = make_buffer<Key>(room_);
      spare_keys_ = make_buffer<Key>(room_);
      spare_rows_ = make_buffer<int>(room_);
    }
    for (int i = 0; i < n; ++i) {
      if (i + kRowsAhead < n) __builtin_prefetch(&x_[rows[i + kRowsAhead] - 1]);
      keys_[i] = key_of(x_[rows[i] - 1]);
    }
    sort_entries({keys_.get(), rows}, n, {spare_keys_.get(), spare_rows_.get()});
  }

 private:
  const double* x_;
  int room_ = 0;
  Buffer<Key> keys_;
  Buffer<Key> spare_keys_;
  Buffer<int> spare_rows_;
};

// The sorted keys of `count` rows. Steps of the golden ratio keep clear of any period in the data.
std::vector<Key> sample_keys(const double* x, int n, int count) {
  constexpr std::uint32_t kGoldenStep = 2654435769U;
  std::vector<Key> keys(count);
  std::uint32_t place = 0;
  for (Key& key : keys) {
    key = key_of(x[(std::uint64_t{place} * n) >> 32]);
    place += kGoldenStep;
  }
  std::sort(keys.begin(), keys.end());
  return keys;
}

// Runs of cells that hold about equally many rows, as far as a sample shows. The cells leave out
// the sample's tails, so that a far outlier cannot make them coarse.
class Buckets {
 public:
  explicit Buckets(const std::vector<Key>& sample)
      : count_(length(sample) / kSamplesPerBucket),
        low_(sample[kSamplesPerBucket / 2]),
        high_(sample[length(sample) - kSamplesPerBucket / 2]),
        cells_(low_, high_, kMostCells),
        of_cell_(cells_.count()) {
    for (int cell = 0, below = 0; cell < cells_.count(); ++cell) {
      while (cell_of(sample[below]) < cell) ++below;
      of_cell_[cell] = static_cast<std::uint16_t>(below / kSamplesPerBucket);
    }
  }

  int count() const { return count_; }
  int of(Key key) const { return of_cell_[cell_of(key)]; }

 private:
  int cell_of(Key key) const { return cells_.of(std::min(std::max(key, low_), high_)); }

  int count_;
  Key low_;
  Key high_;
  Cells cells_;
  std::vector<std::uint16_t> of_cell_;
};

// Writes the rows to `order` bucket by bucket, and returns where each bucket begins, and n.
Indices deal(const double* x, int n, const Buckets& buckets, int threads, int* order) {
  const Chunks chunks(n);
  std::vector<Indices> next(chunks.count(), Indices(buckets.count(), 0));
  for_each_task(chunks.count(), threads, [&](int chunk) {
    int* counts = next[chunk].data();
    for (int row = chunks.begin(chunk), end = chunks.end(chunk); row < end; ++row) {
      ++counts[buckets.of(key_of(x[row]))];
    }
  });
  Indices begins = {0};
  for (int bucket = 0, first = 0; bucket < buckets.count(); ++bucket) {
    for (Indices& places : next) first += std::exchange(places[bucket], first);
    begins.push_back(first);
  }
  for_each_task(chunks.count(), threads, [&](int chunk) {
    int* places = next[chunk].data();
    for (int row = chunks.begin(chunk), end = chunks.end(chunk); row < end; ++row) {
      order[places[buckets.of(key_of(x[row]))]++] = row + 1;
    }
  });
  return begins;
}

}  // namespace

void order_rows(const double* x, int n, int threads, int* order) {
  const int count = std::min(n / kBucketRows, kMostBuckets);
  if (count < 2) {
    std::iota(order, order + n, 1);
    return BucketSorter(x).sort(order, n);
  }
  threads = std::min(threads_worth_using(n, threads), count);
  const Buckets buckets(sample_keys(x, n, count * kSamplesPerBucket));
  const Indices begins = deal(x, n, buckets, threads, order);
  for_each_task(threads, threads, [&](int part) {
    BucketSorter sorter(x);
    for (int bucket = count * part / threads; bucket < count * (part + 1) / threads; ++bucket) {
      allow_interrupt();
      sorter.sort(order + begins[bucket], begins[bucket + 1] - begins[bucket]);
    }
  });
}

}  // namespace knotwise
