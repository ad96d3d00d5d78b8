#include "spline/roots.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// The steps of a trace: in each monotone part of a piece, and in all. The error of a width or an
// area falls with their square, and is about 1e-4 of it at the least number.
constexpr int kLeastSteps = 32;
constexpr int kLeastStepsInAll = 4096;

// The u in (low, high) where a polynomial, monotone there, crosses `level`.
double bisect(const double* coef, int order, double level, double low, double high) {
  const bool rising = horner(coef, order, low) < horner(coef, order, high);
  while (high - low > kEpsilon / 2) {
    const double middle = (low + high) / 2;
    ((horner(coef, order, middle) < level) == rising ? low : high) = middle;
  }
  return (low + high) / 2;
}

// 0, the turning points within, and 1: the polynomial is monotone between neighbours.
Vector monotone_cuts(const double* coef, int order) {
  Vector cuts = {0};
  if (order > 2) {
    const Polynomial slope = differentiate(coef, order, 1);
    const Vector inner = monotone_cuts(slope.data(), order - 1);
    for (int i = 1; i < length(inner); ++i) {
      const double before = horner(slope.data(), order - 1, inner[i - 1]);
      const double after = horner(slope.data(), order - 1, inner[i]);
      if ((before < 0) != (after < 0)) {
        cuts.push_back(bisect(slope.data(), order - 1, 0, inner[i - 1], inner[i]));
      }
    }
  }
  cuts.push_back(1);
  return cuts;
}

// A point of the curve; the curve is monotone, or jumps, from each station to the next.
struct Station {
  int piece;
  double u;
  double x;
  double y;
};

Station station_at(const Pieces& pieces, int piece, double u) {
  const double x = u == 1 ? pieces.to(piece) : pieces.from(piece) + u * pieces.width(piece);
  return {piece, u, x, horner(pieces.coef(piece), pieces.order(), u)};
}

std::vector<Station> stations_of(const Pieces& pieces) {
  std::vector<Station> stations;
  for (int piece = 0; piece < pieces.size(); ++piece) {
    for (const double u : monotone_cuts(pieces.coef(piece), pieces.order()))
      stations.push_back(station_at(pieces, piece, u));
  }
  return stations;
}

Vector heights_of(const std::vector<Station>& stations) {
  Vector heights;
  for (const Station& station : stations) heights.push_back(station.y);
  return heights;
}

// Differences in height below this are rounding. The median height sets the scale for the spread,
// because a derivative can be vast on one short piece.
double height_tolerance(Vector heights) {
  for (double& height : heights) height = std::abs(height);
  std::sort(heights.begin(), heights.end());
  return 1e-13 * heights[heights.size() / 2] + 16 * kEpsilon * heights.back();
}

}  // namespace

Vector find_roots(const Pieces& pieces, double level) {
  const std::vector<Station> stations = stations_of(pieces);
  const double tolerance = height_tolerance(heights_of(stations));
  const auto side = [&](int i) {
    const double height = stations[i].y - level;
    return std::abs(height) <= tolerance ? 0 : (height > 0 ? 1 : -1);
  };
  const double resolution = 1e-7 * (stations.back().x - stations.front().x);
  Vector roots;
  for (int i = 0; i < length(stations); ++i) {
    const Station& here = stations[i];
    if (side(i) == 0) {
      while (i + 1 < length(stations) && side(i + 1) == 0) ++i;
      roots.push_back(here.x);
      if (stations[i].x - here.x > resolution) roots.push_back(stations[i].x);
    } else if (i > 0 && stations[i - 1].piece == here.piece && side(i - 1) == -side(i)) {
      const double u =
          bisect(pieces.coef(here.piece), pieces.order(), level, stations[i - 1].u, here.u);
      roots.push_back(pieces.from(here.piece) + u * pieces.width(here.piece));
    }
  }
  return roots;
}

double turn_tolerance(const Vector& heights) { return 16 * height_tolerance(heights); }

std::vector<Turn> find_turns(const Vector& heights) {
  const double tolerance = turn_tolerance(heights);
  std::vector<Turn> turns;
  int direction = 0;
  int level_from = 0;  // the first point of the current level stretch
  for (int i = 1; i < length(heights); ++i) {
    const double change = heights[i] - heights[level_from];
    if (std::abs(change) <= tolerance) continue;
    const int heading = change > 0 ? 1 : -1;
    if (direction == -heading) turns.push_back({level_from, i - 1, direction > 0});
    direction = heading;
    level_from = i;
  }
  return turns;
}

std::vector<Extremum> find_extrema(const Pieces& pieces) {
  const std::vector<Station> stations = stations_of(pieces);
  std::vector<Extremum> extrema;
  for (const Turn& turn : find_turns(heights_of(stations))) {
    const Station& first = stations[turn.first];
    extrema.push_back({first.x + (stations[turn.last].x - first.x) / 2, first.y, turn.maximum});
  }
  return extrema;
}

Trace trace_of(const Pieces& pieces) {
  const std::vector<Station> stations = stations_of(pieces);
  const double tolerance = turn_tolerance(heights_of(stations));
  const int steps = std::max(kLeastSteps, kLeastStepsInAll / pieces.size());
  Trace trace;
  const auto append = [&](const Station& station) {
    trace.x.push_back(std::min(station.x, pieces.to(station.piece)));
    trace.y.push_back(station.y);
  };
  for (int i = 0; i < length(stations); ++i) {
    const Station& here = stations[i];
    if (i > 0 && stations[i - 1].piece == here.piece) {
      const Station& before = stations[i - 1];
      for (int step = 1; step < steps; ++step) {
        const Station between =
            station_at(pieces, here.piece, before.u + (here.u - before.u) * step / steps);
        // A point level with a turn would make a plateau of it.
        if (std::min(std::abs(between.y - before.y), std::abs(between.y - here.y)) > 2 * tolerance)
          append(between);
      }
    }
    append(here);
  }
  return trace;
}

}  // namespace knotwise
