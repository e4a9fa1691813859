// Heun's method, written by hand for the job thermal.
#include "race.hpp"
#include <boost/random/normal_distribution.hpp>
#include <cstdint>
#include <numeric>

// A Counter is the SplitMix64 generator, the quickest that would serve.
struct Counter {
  using result_type = uint64_t;
  uint64_t state = 1;
  static constexpr uint64_t min() { return 0; }
  static constexpr uint64_t max() { return ~0ull; }
  uint64_t operator()() {
    uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9, z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }
};

double thermal() {
  constexpr int n = 64, N = n * n * n;
  const double alpha = .5, T = .7, h = .01;
  V m(3 * N), trial(3 * N), half(3 * N), noise(3 * N);
  std::fill(m.begin() + 2 * N, m.end(), 1);
  Counter counter;
  boost::random::normal_distribution<double> normal(0, sqrt(2 * alpha * T / h));
  // The first stage writes the trial point and half of the step, and the second ends the step in m.
  auto stage = [&]<bool first>(const double *__restrict y, double *__restrict out, double *__restrict kept) {
    for (int row = 0; row < N; row += n) {
      int i = row / (n * n), j = row / n % n;
      int near[] = {((i + 1) % n * n + j) * n, ((i + n - 1) % n * n + j) * n, (i * n + (j + 1) % n) * n, (i * n + (j + n - 1) % n) * n};
      double H[3][n];
      for (int c = 0; c < 3; c++) {
        const double *w = y + c * N;
        double line[n + 2];
        std::copy(w + row, w + row + n, line + 1), line[0] = line[n], line[n + 1] = line[1];
        for (int k = 0; k < n; k++) H[c][k] = line[k] + line[k + 2] + w[near[0] + k] + w[near[1] + k] + w[near[2] + k] + w[near[3] + k] + noise[c * N + row + k];
      }
#pragma GCC ivdep
      for (int k = 0; k < n; k++) {
        int s = row + k;
        double a[] = {y[s], y[N + s], y[2 * N + s]}, r[3], q = 0;
        double b[] = {a[1] * H[2][k] - a[2] * H[1][k], a[2] * H[0][k] - a[0] * H[2][k], a[0] * H[1][k] - a[1] * H[0][k]};
        double c[] = {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
        for (int d = 0; d < 3; d++) {
          double move = -h * (b[d] + alpha * c[d]) / (1 + alpha * alpha);
          if constexpr (first) r[d] = a[d] + move, kept[d * N + s] = a[d] + move / 2;
          else r[d] = kept[d * N + s] + move / 2;
          q += r[d] * r[d];
        }
        for (int d = 0; d < 3; d++) out[d * N + s] = r[d] / sqrt(q);
      }
    }
  };
  for (int step = 0; step < 400; step++) {
    for (double &x : noise) x = normal(counter);
    stage.operator()<true>(m.data(), trial.data(), half.data());
    stage.operator()<false>(trial.data(), m.data(), half.data());
  }
  return std::accumulate(m.begin() + 2 * N, m.end(), 0.) / N;
}

int main() {
  double answer, seconds = timed([&] { answer = thermal(); });
  report(seconds, {answer});
}
