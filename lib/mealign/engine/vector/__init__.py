"""The vector kernels. Start with `recurrence`, which both layouts (`lanes`, `strips`) share."""
