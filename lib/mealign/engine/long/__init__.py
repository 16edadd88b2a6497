"""The long form: one pair of any length, a strip of rows at a time, within a corridor."""
