"""A self-contained live page, with a small JavaScript engine in place of Python."""
