"""The steps of a steady state: two starts, their warm-up, their averages, and any doubts."""
