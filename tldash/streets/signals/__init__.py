"""What opens and closes a bond: the interface, and a file for each signal but `Light`."""
