"""The vector kernels. Start with `recurrence`, which `pair_lanes` and `strips` both run."""
