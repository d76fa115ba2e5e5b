"""Numbers as people type them, in a field, a link or a flag."""

import re

# A comma that could be a decimal mark, or could group thousands.
TWO_READINGS = re.compile(r"(?<![\d.,])([1-9]\d{0,2}),(\d{3})(?![\d.,])")


def read_number(text: str, *, whole: bool = False) -> float | str:
    """Read a number as a person types it: `0,5`, ` 0.5 `, `1e-2` or `1/100`.

    In a whole number, `300,000`, `300.000` and `300 000` group thousands. Elsewhere `1,000` is
    ambiguous. Such text, or text that is no number, comes back for the parameter's check to refuse.
    """
    plain = text.strip().replace("−", "-")
    if whole and re.fullmatch(r"[1-9]\d{0,2}([,.'\s]\d{3})+|\d{1,30}", plain):
        return int(re.sub(r"\D", "", plain))
    top, slash, bottom = plain.partition("/")
    # Nobody divides by 1.000, so there the comma groups thousands.
    bottom = re.sub(r"(?<=\d),(?=000\b)", "", bottom)
    if TWO_READINGS.search(f"{top}/{bottom}"):
        return text
    try:
        return float(top.replace(",", ".")) / (float(bottom.replace(",", ".")) if slash else 1)
    except (ValueError, ZeroDivisionError):
        return text
