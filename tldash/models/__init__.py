"""Four models of the same road, behind the one interface of `Model`."""
