#include <wpcn/controller/random.h>

#include <cmath>

namespace gr::wpcn {

// Marsaglia's polar method.
double Random::normal() noexcept {
    while (true) {
        const double x = 2 * uniform() - 1;
        const double y = 2 * uniform() - 1;
        const double square = x * x + y * y;
        if (square < 1) {
            return x * std::sqrt(-2 * std::log(square) / square);
        }
    }
}

// Marsaglia and Tsang's rejection method, for a shape of at least 1.
double Random::gamma(double shape) noexcept {
    const double offset = shape - 1.0 / 3;
    const double spread = 1 / std::sqrt(9 * offset);
    while (true) {
        const double x = normal();
        const double root = 1 + spread * x;
        const double cube = root * root * root;
        const double u = uniform();
        if (root > 0 && (u < 1 - 0.0331 * x * x * x * x ||
                         std::log(u) < x * x / 2 + offset * (1 - cube + std::log(cube)))) {
            return offset * cube;
        }
    }
}

double Random::beta(double a, double b) noexcept {
    const double x = gamma(a);
    return x / (x + gamma(b));
}

}  // namespace gr::wpcn
