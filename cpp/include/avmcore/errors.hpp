#pragma once

#include <stdexcept>

namespace avmcore {

/// A run cannot go on. The tissue is left at its last valid step.
/// Bad input throws `std::invalid_argument` instead.
class SimulationError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace avmcore
