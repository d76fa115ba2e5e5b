"""The parts of the bit-sliced engine. docs/architecture.md walks through them."""
