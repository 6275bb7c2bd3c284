#include "command.h"

#include <fmt/core.h>
#include <wpcn/controller/error.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>

namespace gr::wpcn {
namespace {

std::vector<Command>& registry() {
    static std::vector<Command> registered;
    return registered;
}

}  // namespace

std::vector<std::string> Arguments::all(const std::string& name) const {
    return has(name) ? values_.at(name) : std::vector<std::string>{};
}

std::optional<std::string> Arguments::text(const std::string& name) const {
    if (!has(name) || values_.at(name).empty()) {
        return std::nullopt;
    }
    return values_.at(name).back();
}

std::optional<double> Arguments::number(const std::string& name) const {
    const auto typed = text(name);
    if (!typed) {
        return std::nullopt;
    }
    std::string_view digits = *typed;
    if (digits.starts_with('+')) {
        digits.remove_prefix(1);
    }
    double value = 0;
    const char* end = digits.data() + digits.size();
    const auto result = std::from_chars(digits.data(), end, value);
    if (result.ec != std::errc{} || result.ptr != end || !std::isfinite(value)) {
        throw InputError(fmt::format(
            "{}: '{}' is not a number; write it with a decimal point and no unit, as in -3.5 or "
            "915e6",
            name, *typed));
    }
    return value;
}

std::optional<std::int64_t> Arguments::integer(const std::string& name, std::int64_t least,
                                               std::int64_t most) const {
    const auto value = number(name);
    if (!value) {
        return std::nullopt;
    }
    if (*value != std::floor(*value) || *value < static_cast<double>(least) ||
        *value > static_cast<double>(most)) {
        throw InputError(fmt::format("{}: give a whole number from {} to {}, not {}", name, least,
                                     most, *text(name)));
    }
    return static_cast<std::int64_t>(*value);
}

CommandRegistration::CommandRegistration(Command command) {
    registry().push_back(std::move(command));
}

std::vector<Command> commands() {
    auto sorted = registry();
    std::sort(sorted.begin(), sorted.end(),
              [](const Command& a, const Command& b) { return a.name < b.name; });
    return sorted;
}

Option config_argument() {
    return {.name = "CONFIG", .help = "The experiment's YAML file", .required = true};
}

Option set_option() {
    return {.name = "--set",
            .value = "KEY=VALUE",
            .help = "Override a config key (dotted key, YAML value); repeatable",
            .repeatable = true};
}

Option json_option() {
    return {.name = "--json",
            .help = "Print one JSON object, and nothing else, on standard output"};
}

}  // namespace gr::wpcn
