"""Proofs about lattices and masks."""
