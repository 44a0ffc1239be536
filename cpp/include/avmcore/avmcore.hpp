// The whole C++ API.
#pragma once

#include "avmcore/builders.hpp"
#include "avmcore/errors.hpp"
#include "avmcore/forces.hpp"
#include "avmcore/simd.hpp"
#include "avmcore/simulation.hpp"
