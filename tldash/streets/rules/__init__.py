"""What moves on a street: one file for the interface, and one for each rule."""
