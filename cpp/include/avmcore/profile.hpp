#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>

namespace avmcore {

enum class Phase : std::uint8_t { forces, motion, geometry, edits, population, step_size, other };
inline constexpr std::array phase_names{"forces",     "motion",    "geometry", "edits",
                                        "population", "step_size", "other"};

/// Where the time of a run went.
struct Profile {
    using Timer = std::chrono::steady_clock;

    std::array<double, phase_names.size()> seconds{};
    double shared_seconds = 0.0;  ///< the part of all phases that was in loops which threads share
    Timer::time_point last_lap = Timer::now();

    /// Counts the time since the last lap towards `phase`.
    void lap(Phase phase) {
        const Timer::time_point now = Timer::now();
        seconds[static_cast<std::size_t>(phase)] +=
            std::chrono::duration<double>(now - last_lap).count();
        last_lap = now;
    }
};

inline double seconds_since(Profile::Timer::time_point start) {
    return std::chrono::duration<double>(Profile::Timer::now() - start).count();
}

}  // namespace avmcore
