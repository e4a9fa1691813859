// What the compiled peers share: timing, the choice of a tolerance, and a report in JSON.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <vector>
using V = std::vector<double>;

template <class F> double timed(F f) {
  auto start = std::chrono::steady_clock::now();
  f();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void report(double seconds, const V &answer) {
  printf("{\"seconds\": %.6g, \"answer\": [", seconds);
  for (size_t i = 0; i < answer.size(); i++) printf("%s%.15g", i ? ", " : "", answer[i]);
  puts("]}");
}

// solve(tolerance, n) gives the answers of a job of size n. A small size settles the tolerance.
template <class F> void race(F solve, double accuracy, double tightest, int small, int full) {
  V want = solve(tightest, small);
  for (double e = 1; e < 14; e += .5) {
    V got;
    double seconds = timed([&] { got = solve(pow(10, -e), small); }), worst = 0;
    for (size_t i = 0; i < got.size(); i++) worst = std::max(worst, fabs(got[i] - want[i]));
    if (worst > accuracy) continue;
    if (full != small) seconds = 1e99;
    for (int again = 0; again < 2; again++) seconds = std::min(seconds, timed([&] { solve(pow(10, -e), full); }));
    return report(seconds, want);
  }
}
