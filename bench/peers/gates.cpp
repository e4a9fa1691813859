// Boost.odeint on the job gates.
#include "race.hpp"
#include <array>
#include <boost/numeric/odeint.hpp>
#include <complex>

V gates(double tolerance, int n) {
  using namespace boost::numeric::odeint;
  using State = std::array<double, 32>;
  using C = std::complex<double>;
  V answer;
  for (int i = 0; i < n * n; i++) {
    double amplitude = .8 + .4 * (i / n) / (n - 1), beta = -1 + 2. * (i % n) / (n - 1);
    auto rate = [&](const State &y, State &d, double t) {
      const double level[] = {0, 0, -1.5, -4.5}, root[] = {0, 1, sqrt(2.), sqrt(3.)}, s = sin(M_PI * t / 20), c = cos(M_PI * t / 20);
      C up(amplitude * M_PI / 20 * s * s, beta * amplitude * M_PI * M_PI / 200 * s * c);
      auto U = (const C *)y.data();
      auto D = (C *)d.data();
      for (int r = 0; r < 4; r++)
        for (int k = 0; k < 4; k++) {
          C h = level[r] * U[4 * r + k];
          if (r > 0) h += root[r] * up * U[4 * r - 4 + k];
          if (r < 3) h += root[r + 1] * conj(up) * U[4 * r + 4 + k];
          D[4 * r + k] = C(h.imag(), -h.real());
        }
    };
    State y{};
    y[0] = y[10] = y[20] = y[30] = 1;
    integrate_adaptive(make_controlled(tolerance, tolerance, runge_kutta_fehlberg78<State>()), rate, y, 0., 20., .1);
    answer.push_back(y[8] * y[8] + y[9] * y[9]);
  }
  return answer;
}

int main() { race(gates, 1e-8, 1e-14, 5, 100); }
