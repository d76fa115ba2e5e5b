"""Settings in, frames out, at the pace that the viewers can take. It draws nothing."""
