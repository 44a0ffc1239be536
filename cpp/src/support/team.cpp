// All use of OpenMP.
#include "avmcore/team.hpp"

#include <algorithm>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

#if defined(_OPENMP) && defined(_LIBGOMP_OMP_LOCK_DEFINED) && __has_include(<pthread.h>)
#include <pthread.h>
namespace {
// A forked child has none of its parent's idle threads, and GCC's runtime would wait for them for
// ever. So they are sent home before a fork; both processes start new ones when they need them.
[[maybe_unused]] const int fork_guard =
    pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
}  // namespace
#endif

namespace avmcore {

int available_threads() {
#ifdef _OPENMP
    return std::max(1, std::min(omp_get_max_threads(), omp_get_num_procs()));
#else
    return 1;
#endif
}

int limit_threads([[maybe_unused]] int most) {
#ifdef _OPENMP
    const int before = omp_get_max_threads();
    omp_set_num_threads(std::max(most, 1));
    return before;
#else
    return 1;
#endif
}

void Team::call(void (*function)(const void*, int), const void* held) const {
    const auto start = profile_ ? Profile::Timer::now() : Profile::Timer::time_point();
    if (size_ == 1) {
        function(held, 0);
    } else {
        std::exception_ptr failure;
#ifdef _OPENMP
#pragma omp parallel for schedule(static, 1) num_threads(size_)
#endif
        for (int member = 0; member < size_; ++member) {
            try {
                const auto begun = Profile::Timer::now();
                function(held, member);
                shares_->seconds[member] += seconds_since(begun);
            } catch (...) {
#ifdef _OPENMP
#pragma omp critical(avmcore_failure)
#endif
                failure = std::current_exception();
            }
        }
        if (failure) {
            std::rethrow_exception(failure);
        }
    }
    if (profile_) {
        profile_->shared_seconds += seconds_since(start);
    }
}

}  // namespace avmcore
