// Boost.odeint on the jobs of docs/reference/performance.md. Prints "job seconds error how".
// Adaptive jobs try each stepper and tolerance and keep the fastest that meets 1e-8.
#include <array>
#include <boost/math/special_functions/jacobi_elliptic.hpp>
#include <boost/numeric/odeint.hpp>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <string>
#include <vector>
using namespace boost::numeric::odeint;
using V3 = std::array<double, 3>;
using V6 = std::array<double, 6>;
using V = std::vector<double>;
volatile double sink;

template <class F> double best(F f, int runs = 5) {
  double b = 1e99;
  while (runs--) {
    auto t = std::chrono::steady_clock::now();
    f();
    b = std::min(b, std::chrono::duration<double>(std::chrono::steady_clock::now() - t).count());
  }
  return b;
}
auto top = [](const V3 &m, V3 &d, double) { d = {.5 * m[1] * m[2], -m[2] * m[0], .5 * m[0] * m[1]}; };
V3 exactTop(double a, double t) {
  double cn, dn, sn = boost::math::jacobi_elliptic(1 / tan(a), t * sin(a) / sqrt(2.), &cn, &dn);
  return {cos(a) * cn, -sqrt(2.) * cos(a) * sn, sin(a) * dn};
}
// Riccati 3x3: P' = AP + PA' + qI - P e1 e1' P, with A the triple integrator. Packed upper triangle.
struct Riccati {
  double q;
  void operator()(const V6 &p, V6 &d, double) const {
    d = {2 * p[1] + q - p[0] * p[0], p[3] + p[2] - p[0] * p[1], p[4] - p[0] * p[2],
         2 * p[4] + q - p[1] * p[1], p[5] - p[1] * p[2],        q - p[2] * p[2]};
  }
};
template <class S, class Field, class Start>
void race(const char *job, int members, double T, Field field, Start start, const std::vector<S> &want) {
  double fastest = 1e99, error = 0;
  std::string how;
  std::vector<S> got(members);
  auto attempt = [&](const char *name, auto stepper) {
    for (double e = 7; e <= 15; e += .5) {
      double tol = pow(10, -e), worst = 0;
      auto run = [&](int stride) {
        for (int k = 0; k < members; k += stride) {
          got[k] = start(k);
          integrate_adaptive(make_controlled(tol, tol, stepper), field(k), got[k], 0., T, .1);
        }
      };
      int stride = std::max(1, members / 200);
      run(stride);
      for (int k = 0; k < members; k += stride)
        for (size_t i = 0; i < got[k].size(); i++) worst = std::max(worst, fabs(got[k][i] - want[k][i]));
      if (worst > 1e-8) continue;
      double t = best([&] { run(1); }, members > 1 ? 3 : 30);
      if (t < fastest) fastest = t, error = worst, how = name + (" tol=1e-" + std::to_string(e).substr(0, 4));
      return;
    }
  };
  attempt("dopri5", runge_kutta_dopri5<S>());
  attempt("rkf78", runge_kutta_fehlberg78<S>());
  printf("%s %.6g %.1e %s\n", job, fastest, error, how.c_str());
}
int main(int argc, char **argv) {
  auto wanted = [&](const char *job) { return argc < 2 || !strcmp(argv[1], job); };
  const int M = 100000;
  if (wanted("top"))
    race<V3>("top", 1, 1000, [](int) { return top; }, [](int) { return V3{cos(1.1), 0, sin(1.1)}; }, {exactTop(1.1, 1000)});
  if (wanted("tops")) {
    auto angle = [&](int k) { return .9 + .5 * k / (M - 1); };
    std::vector<V3> want(M);
    for (int k = 0; k < M; k += M / 200) want[k] = exactTop(angle(k), 20);
    race<V3>("tops", M, 20, [](int) { return top; }, [&](int k) { return V3{cos(angle(k)), 0, sin(angle(k))}; }, want);
  }
  if (wanted("filters")) {
    auto field = [&](int k) { return Riccati{.1 + 9.9 * k / (M - 1)}; };
    auto start = [](int) { return V6{1, 0, 0, 1, 0, 1}; };
    std::vector<V6> want(M, start(0));
    for (int k = 0; k < M; k += M / 200)
      integrate_adaptive(make_controlled(1e-14, 1e-14, runge_kutta_fehlberg78<V6>()), field(k), want[k], 0., 5., .01);
    race<V6>("filters", M, 5, field, start, want);
  }
  if (wanted("sphere")) {
    const int n = 1000000;
    V y(n, 1 / sqrt(n)), w(n);
    for (int i = 0; i < n; i++) w[i] = 1 + double(i) / n;
    auto f = [&](const V &y, V &d, double) {
      for (int i = 0; i < n; i += 2) d[i] = -w[i] * y[i + 1], d[i + 1] = w[i] * y[i];
    };
    runge_kutta4_classic<V> s;
    printf("sphere %.6g - rk4+normalise\n", best([&] {
      for (int k = 0; k < 100; k++) {
        s.do_step(f, y, 0., .01);
        double q = 0;
        for (double v : y) q += v * v;
        q = 1 / sqrt(q);
        for (double &v : y) v *= q;
      }
    }, 3));
  }
  if (wanted("chain")) {
    const int n = 1 << 20;
    V y(3 * n);
    for (int i = 0; i < n; i++) {
      double b = 2 * M_PI * i / 16;
      y[i] = sin(.3) * cos(b), y[n + i] = sin(.3) * sin(b), y[2 * n + i] = cos(.3);
    }
    auto f = [&](const V &m, V &d, double) {
      const double *__restrict x = m.data(), *__restrict y = x + n, *__restrict z = y + n;
      double *__restrict dx = d.data(), *__restrict dy = dx + n, *__restrict dz = dy + n;
      auto site = [&](int i, int l, int r) {
        double hx = x[l] + x[r], hy = y[l] + y[r], hz = z[l] + z[r];
        dx[i] = y[i] * hz - z[i] * hy, dy[i] = z[i] * hx - x[i] * hz, dz[i] = x[i] * hy - y[i] * hx;
      };
      site(0, n - 1, 1);
#pragma GCC ivdep
      for (int i = 1; i < n - 1; i++) site(i, i - 1, i + 1);
      site(n - 1, n - 2, 0);
    };
    runge_kutta4_classic<V> s;
    printf("chain %.6g - rk4+normalise\n", best([&] {
      for (int k = 0; k < 100; k++) {
        s.do_step(f, y, 0., .05);
        for (int i = 0; i < n; i++) {
          double r = 1 / sqrt(y[i] * y[i] + y[n + i] * y[n + i] + y[2 * n + i] * y[2 * n + i]);
          y[i] *= r, y[n + i] *= r, y[2 * n + i] *= r;
        }
      }
    }, 3));
  }
}
