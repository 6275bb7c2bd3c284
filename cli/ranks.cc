#include "ranks.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <wpcn/controller/error.h>

#include <cstdlib>
#include <filesystem>

namespace gr::wpcn {
namespace {

/// How many processes the launcher says that it started.
long launched_processes() {
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
        if (const char* value = std::getenv(name)) {
            return std::strtol(value, nullptr, 10);
        }
    }
    return 1;
}

/// The module lies with the project's libraries, in a build tree or an installation.
void* load_module() {
    const auto programs = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    for (const char* libraries : {"../lib", WPCN_BIN_TO_LIB}) {
        const auto module = programs / libraries / "libwpcn-mpi.so";
        if (std::filesystem::exists(module)) {
            // Open MPI's own plug-ins look for its symbols in the global scope.
            void* handle = dlopen(module.c_str(), RTLD_NOW | RTLD_GLOBAL);
            if (handle == nullptr) {
                throw InputError(
                    fmt::format("cannot load MPI: {}; install Open MPI on this host, "
                                "or start one process",
                                dlerror()));
            }
            return handle;
        }
    }
    throw InputError(
        "several ranks were started, but this wpcn was built without MPI; install libopenmpi-dev "
        "and build again, or start one process");
}

}  // namespace

std::unique_ptr<Ranks> join_ranks() {
    const long launched = launched_processes();
    if (launched <= 1) {
        return std::make_unique<Ranks>();
    }
    const auto join = reinterpret_cast<decltype(&wpcn_join_mpi_ranks)>(
        dlsym(load_module(), "wpcn_join_mpi_ranks"));
    if (join == nullptr) {
        throw InputError("libwpcn-mpi.so does not belong to this wpcn; install both again");
    }
    std::unique_ptr<Ranks> ranks(join());
    if (ranks->count() != launched) {
        throw InputError(fmt::format(
            "{} processes were started, but MPI joins only {}; with srun, add --mpi=pmix", launched,
            ranks->count()));
    }
    return ranks;
}

}  // namespace gr::wpcn
