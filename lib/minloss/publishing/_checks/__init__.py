"""Deciding relations, the records of claims, the paper's data and the TeX reader."""
