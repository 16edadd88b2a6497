"""The short form: pairs that fit a vector lane, in float32, by the batch or one at a time."""
