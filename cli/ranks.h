#pragma once

#include <memory>

#include "mpi/ranks_module.h"

namespace gr::wpcn {

/// The ranks of the mpirun or srun that started this process, or else this process alone. Throws
/// InputError if there are several and they cannot be joined.
[[nodiscard]] std::unique_ptr<Ranks> join_ranks();

}  // namespace gr::wpcn
