#include "checks.h"

#include <array>
#include <cmath>
#include <cstdio>

namespace gr::wpcn {
namespace {

[[noreturn]] void refuse(std::string_view key, double value, const std::string& wanted) {
    throw InputError(std::string(key) + ": " + number_text(value) + " is out of range; give " +
                     wanted);
}

}  // namespace

std::string number_text(double value) {
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), "%.9g", value);
    return text.data();
}

void require_between(std::string_view key, double value, double least, double most) {
    if (!(value >= least && value <= most)) {
        refuse(key, value, "a number from " + number_text(least) + " to " + number_text(most));
    }
}

void require_positive(std::string_view key, double value) {
    if (!std::isfinite(value) || value <= 0) {
        refuse(key, value, "a finite number above 0");
    }
}

void require_not_negative(std::string_view key, double value) {
    if (!std::isfinite(value) || value < 0) {
        refuse(key, value, "a finite number of at least 0");
    }
}

void require_count(std::string_view key, std::size_t count, int least, int most) {
    if (count < static_cast<std::size_t>(least) || count > static_cast<std::size_t>(most)) {
        throw InputError(std::string(key) + ": has " + std::to_string(count) +
                         " entries; give from " + std::to_string(least) + " to " +
                         std::to_string(most));
    }
}

}  // namespace gr::wpcn
