#include "bindings.hpp"
#include "support/checks.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace avmcore;
    module.doc() = "The C++ core of avmcore. Not a public interface.";
    auto& error = pybind11::register_exception<SimulationError>(module, "SimulationError",
                                                                PyExc_RuntimeError);
    error.attr("__module__") = "avmcore";
    error.doc() = "A run cannot go on. The tissue is left at its last valid step.";
    module.def("simd_level", &simd_level,
               "The kernel set in use: the widest, unless AVMCORE_SIMD names another.");
    module.def("simd_levels", &simd_levels,
               "The kernel sets that this processor can run, narrowest first.");
    module.def("available_threads", &available_threads,
               "How many threads the CPU affinity and OMP_NUM_THREADS allow.");
    module.def("limit_threads", &limit_threads);
    module.attr("most_cells") = most_cells;
    bindings::bind_tissue(module);
    bindings::bind_state(module);
    bindings::bind_terms(module);
    bindings::bind_simulation(module);
}
