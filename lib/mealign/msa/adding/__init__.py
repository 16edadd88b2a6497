"""Add sequences to a trusted alignment. `aligner` is the front, and `placing` has the method."""
