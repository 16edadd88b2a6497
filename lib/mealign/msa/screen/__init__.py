"""Strand, span and belonging, by a search of a profile. It gives verdicts, and moves nothing."""
