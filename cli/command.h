#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace gr::wpcn {

/// One positional argument ("CONFIG") or flag ("--out") of a command.
struct Option {
    std::string name;
    /// What a flag's value is called in the help; empty for a switch. Shell completion offers
    /// paths for FILE, DIR, CONFIG and names that end in RUN.
    std::string value;
    std::string help;
    bool required = false;
    bool repeatable = false;
    std::vector<std::string> choices;  ///< if not empty, the only values accepted
};

/// What the user typed, by option name. A value of the wrong form throws InputError.
class Arguments {
public:
    using Values = std::map<std::string, std::vector<std::string>>;
    explicit Arguments(Values values) : values_(std::move(values)) {}

    [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
    [[nodiscard]] std::vector<std::string> all(const std::string& name) const;
    [[nodiscard]] std::optional<std::string> text(const std::string& name) const;
    [[nodiscard]] std::optional<double> number(const std::string& name) const;
    [[nodiscard]] std::optional<std::int64_t> integer(const std::string& name, std::int64_t least,
                                                      std::int64_t most) const;

private:
    Values values_;
};

enum ExitStatus { exit_done = 0, exit_bad_input = 2, exit_failed = 3, exit_interrupted = 130 };

/// A subcommand. It is described without CLI11, which is slow to compile, and the same description
/// gives the help and the shell completion.
struct Command {
    std::string name;  ///< "run", or "calibrate cable" for one inside a group
    std::string summary;
    std::string example;
    std::vector<Option> options;
    /// May throw InputError or RunError.
    std::function<ExitStatus(const Arguments&)> action;
};

/// Define one of these at namespace scope to add a command.
struct CommandRegistration {
    explicit CommandRegistration(Command command);
};

/// Every command, sorted by name.
[[nodiscard]] std::vector<Command> commands();

[[nodiscard]] Option config_argument();  ///< CONFIG
[[nodiscard]] Option set_option();       ///< --set KEY=VALUE
[[nodiscard]] Option json_option();      ///< --json

}  // namespace gr::wpcn
