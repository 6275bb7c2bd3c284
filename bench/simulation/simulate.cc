// Times one call of simulate(), planning included, and prints a line of JSON for compare.py.
#include <fmt/core.h>
#include <wpcn/simulation/simulate.h>

#include <chrono>
#include <ctime>
#include <string>
#include <vector>

int main(int argc, char** argv) {
    using namespace gr::wpcn;
    const std::vector<std::string> arguments(argv, argv + argc);
    if (arguments.size() < 3) {
        fmt::print(stderr, "usage: bench-simulation THREADS YAML [KEY=VALUE...]\n");
        return 2;
    }
    const Config config = parse_config(arguments[2], {arguments.begin() + 3, arguments.end()});
    const auto wall_start = std::chrono::steady_clock::now();
    const std::clock_t cpu_start = std::clock();
    const SimulationResult result = simulate(config, {.threads = std::stoi(arguments[1])});
    const double cpu_s = static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC;
    const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - wall_start;
    fmt::print(R"({{"wall_s": {}, "cpu_s": {}, "mean_bits": {}, "total_regret": {}}})"
               "\n",
               wall.count(), cpu_s, result.bits.mean,
               result.total_regret.value_or(Estimate()).mean);
}
