#pragma once

namespace gr::wpcn::modem {

/// The radios' clocks may differ by about this much, as a ratio, before anything is measured.
inline constexpr double clock_error_deviation = 10e-6;

/// A Kalman filter for how far another clock has slipped against ours, and how fast it slips.
struct ClockFilter {
    /// In samples, and in samples a sample.
    double offset = 0.0;
    double drift = 0.0;
    double offset_variance = 0.0;
    double covariance = 0.0;
    double drift_variance = clock_error_deviation * clock_error_deviation;

    /// Moves on by `samples`, over which the drift's variance grows by `wander`.
    void advance(double samples, double wander = 0.0) noexcept {
        offset += drift * samples;
        offset_variance += samples * (2 * covariance + samples * (drift_variance + wander / 3));
        covariance += samples * (drift_variance + wander / 2);
        drift_variance += wander;
    }

    /// Takes in a measurement that lay `error` samples after `offset`.
    void correct(double error, double variance) noexcept {
        const double total = offset_variance + variance;
        offset += error * offset_variance / total;
        drift += error * covariance / total;
        drift_variance -= covariance * covariance / total;
        covariance *= variance / total;
        offset_variance *= variance / total;
    }
};

}  // namespace gr::wpcn::modem
