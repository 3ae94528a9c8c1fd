"""The tools that the book is written with. They need the extra ``minloss[book]``."""
