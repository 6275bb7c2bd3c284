#pragma once

#include <wpcn/controller/learner.h>
#include <wpcn/controller/policy.h>

#include <map>
#include <string>

// The registries ask for these by name, since a static link drops a file that only registers
// itself.
namespace gr::wpcn {

[[nodiscard]] std::shared_ptr<const Policy> make_online(const Problem& problem);
[[nodiscard]] std::shared_ptr<const Policy> make_offline(const Problem& problem);
[[nodiscard]] std::shared_ptr<const Policy> make_uniform(const Problem& problem);
[[nodiscard]] std::shared_ptr<const Policy> make_halving(const Problem& problem);
[[nodiscard]] std::shared_ptr<const Policy> make_staircase(const Problem& problem);
[[nodiscard]] std::shared_ptr<const Policy> make_deadline(const Problem& problem);

[[nodiscard]] std::map<std::string, LearnerFactory> built_in_learners();

}  // namespace gr::wpcn
