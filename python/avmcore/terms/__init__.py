"""The frozen parameter objects: forces, alignments, population rules and the integrator."""
