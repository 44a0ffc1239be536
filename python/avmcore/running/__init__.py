"""`Simulation`, its run loop and the writers that need no file."""
