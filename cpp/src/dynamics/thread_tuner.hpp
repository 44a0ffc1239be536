#pragma once

namespace avmcore {

/// Finds the number of threads that is fastest now, by trying more or fewer from time to time.
/// Small tissues, and cores that other programs use, make threads a loss.
class ThreadTuner {
public:
    /// For the next step, from 1 to `most`.
    int choose(int most);
    /// What that step took.
    void record(double seconds, double points);

private:
    struct Window {
        int steps = 0;
        double seconds = 0.0;
        double points = 0.0;
    };

    int most_ = 1;
    int best_ = 1;
    int trial_ = 0;  ///< the count being tried, or zero
    int fewer_ = 0;  ///< the last count tried below the best
    bool try_more_ = true;
    double best_cost_ = 0.0;  ///< seconds per point, in the last window
    double rest_ = 0.0;       ///< seconds until the next trial
    Window window_;
};

}  // namespace avmcore
