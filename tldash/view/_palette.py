"""Okabe and Ito's palette, which colour-blind viewers can tell apart."""

BLUE, ORANGE, VERMILION = "#0072B2", "#E69F00", "#D55E00"
GREEN, PURPLE, SKY = "#009E73", "#CC79A7", "#56B4E9"
INK, GREY = "#1b1f24", "#59636e"

CURVE_COLOURS = {"monte_carlo": BLUE, "mean_field": VERMILION, "gamma": INK, "burgers": GREEN}
PHASE_COLOURS = {"LD": SKY, "HD": ORANGE, "MC": GREEN}
