#pragma once
namespace knotwise {
inline double tuning[64] = {};
inline bool tuned[64] = {};
inline double counters[8] = {};
inline double tune(int i, double v) { return tuned[i] ? tuning[i] : v; }
}
