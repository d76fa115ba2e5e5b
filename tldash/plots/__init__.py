"""`tl.plot`: a matplotlib picture of a street, or of anything that was measured on one."""
