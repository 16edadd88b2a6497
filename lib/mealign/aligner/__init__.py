"""The aligner of pairs. `functions` is the front.

`chunks` checks the sequences and cuts them into batches, `orientation` puts each pair on its
strand, `choices` gives it a model, and `batches` runs the engine and makes the alignments.
"""
