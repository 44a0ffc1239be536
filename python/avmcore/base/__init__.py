"""What every layer uses: checks of users' input, and optional imports."""
