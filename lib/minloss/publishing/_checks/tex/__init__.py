"""A strict reader of the TeX that the book displays. What it cannot read, it refuses."""
