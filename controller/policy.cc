#include <wpcn/controller/policy.h>

#include "built_in.h"
#include "registry.h"

namespace gr::wpcn {
namespace {

// Never destroyed: a factory may belong to a library or an interpreter that is gone by then.
Registry<PolicyFactory>& policies() {
    static auto* const registry =
        new Registry<PolicyFactory>("policy.name", {{"online", make_online},
                                                    {"offline", make_offline},
                                                    {"uniform", make_uniform},
                                                    {"halving", make_halving},
                                                    {"staircase", make_staircase},
                                                    {"deadline", make_deadline}});
    return *registry;
}

}  // namespace

Policy::Policy(Problem problem) : problem_(std::move(problem)) {
    validate(problem_);
}

void register_policy(const std::string& name, PolicyFactory factory) {
    policies().add(name, std::move(factory));
}

std::vector<std::string> policy_names() {
    return policies().names();
}

std::shared_ptr<const Policy> make_policy(const std::string& name, const Problem& problem) {
    return policies().find(name)(problem);
}

}  // namespace gr::wpcn
