#pragma once

#include <wpcn/simulation/options.h>

#include <nlohmann/json_fwd.hpp>

#include <functional>
#include <string>

#include "command.h"

namespace gr::wpcn {

[[nodiscard]] Option threads_option();  ///< --threads N

/// Options with the user's --threads, that end on Ctrl-C.
[[nodiscard]] SimulationOptions simulation_options(const Arguments& arguments);

/// One line, whatever bytes the object's text holds.
[[nodiscard]] std::string json_line(const nlohmann::ordered_json& json);

struct Printout {
    std::string text;
    std::vector<std::string> warnings;
};

/// Calls `work` with simulation_options() and a progress line on the terminal, and prints what it
/// returns.
ExitStatus print_simulation(const Arguments& arguments,
                            const std::function<Printout(const SimulationOptions&)>& work);

}  // namespace gr::wpcn
