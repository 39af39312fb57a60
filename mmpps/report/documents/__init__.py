"""Whole documents, made of the other subjects' blocks."""
