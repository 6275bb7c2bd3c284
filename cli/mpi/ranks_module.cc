// Built as a module that `wpcn sweep` loads only under a launcher, so that no other command needs
// MPI's libraries or pays for loading them.
#include "ranks_module.h"

#include <mpi.h>

#include <chrono>
#include <numeric>
#include <thread>

namespace gr::wpcn {
namespace {

/// MPI's default handler ends the whole job on an error, so no call's status needs checking.
class MpiRanks final : public Ranks {
public:
    MpiRanks() {
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
        MPI_Comm_size(MPI_COMM_WORLD, &count_);
    }
    ~MpiRanks() override { MPI_Finalize(); }

    [[nodiscard]] int rank() const override { return rank_; }
    [[nodiscard]] int count() const override { return count_; }

    [[nodiscard]] std::vector<std::string> exchange(const std::string& text) override {
        const int size = static_cast<int>(text.size());
        std::vector<int> sizes(count_);
        MPI_Request request = MPI_REQUEST_NULL;
        MPI_Iallgather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, MPI_COMM_WORLD, &request);
        // MPI_Wait would spin, on a core that a rank still at work may need.
        for (int done = 0; done == 0;) {
            std::this_thread::sleep_for(std::chrono::milliseconds(5));
            MPI_Test(&request, &done, MPI_STATUS_IGNORE);
        }
        std::vector<int> starts(count_);
        std::exclusive_scan(sizes.begin(), sizes.end(), starts.begin(), 0);
        std::string all(starts.back() + sizes.back(), '\0');
        MPI_Allgatherv(text.data(), size, MPI_CHAR, all.data(), sizes.data(), starts.data(),
                       MPI_CHAR, MPI_COMM_WORLD);
        std::vector<std::string> texts;
        for (int other = 0; other < count_; ++other) {
            texts.push_back(all.substr(starts[other], sizes[other]));
        }
        return texts;
    }

private:
    int rank_ = 0;
    int count_ = 1;
};

}  // namespace

Ranks* wpcn_join_mpi_ranks() {
    return new MpiRanks;
}

}  // namespace gr::wpcn
