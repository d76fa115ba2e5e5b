"""Running a measurement over a grid, and keeping the finished points."""
