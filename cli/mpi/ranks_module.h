#pragma once

#include <string>
#include <vector>

namespace gr::wpcn {

/// The processes that one mpirun or srun started. This class itself is a process on its own.
class Ranks {
public:
    Ranks() = default;
    virtual ~Ranks() = default;
    Ranks(const Ranks&) = delete;
    Ranks& operator=(const Ranks&) = delete;

    [[nodiscard]] virtual int rank() const { return 0; }
    [[nodiscard]] virtual int count() const { return 1; }

    /// Waits until every rank has called it, and returns each one's `text`, in order of rank.
    [[nodiscard]] virtual std::vector<std::string> exchange(const std::string& text) {
        return {text};
    }
};

/// The module's one entry: starts MPI. The caller owns the object, which ends MPI as it goes.
extern "C" Ranks* wpcn_join_mpi_ranks();

}  // namespace gr::wpcn
