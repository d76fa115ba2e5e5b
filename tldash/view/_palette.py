"""Okabe and Ito's palette, which colour-blind viewers can tell apart."""

BLUE = "#0072B2"
ORANGE = "#E69F00"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
INK = "#1b1f24"
GREY = "#59636e"

PHASE_COLOURS = {"LD": SKY, "HD": ORANGE, "MC": GREEN}

PAPER = "white"
GRID = "#e9edf1"
RULE = "#d1d9e0"

# What each colour of a plot becomes in the dark theme. The style sheets hold the rest.
IN_THE_DARK = {BLUE: SKY, VERMILION: "#FF9248", GREEN: "#2FCB9F", INK: "#eef1f4", GREY: "#aab4bf"}
IN_THE_DARK |= {PAPER: "#14171b", GRID: "#2b313a", RULE: "#454d58"}
