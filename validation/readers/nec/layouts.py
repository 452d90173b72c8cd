"""How many fields of each kind the cards that are read have."""

# A card's whole numbers, its real ones, and how many fields it must have.
Layout = tuple[int, int, int]

LAYOUTS = {
    "GW": (2, 7, 8),
    "GC": (2, 3, 5),
    "GA": (2, 4, 6),
    "GH": (2, 7, 9),
    "GM": (2, 7, 0),
    "GR": (2, 0, 2),
    "GX": (2, 0, 2),
    "GS": (2, 1, 1),
    "GE": (1, 0, 0),
    "GN": (4, 6, 0),
    "GD": (4, 6, 0),
    "EX": (4, 2, 3),
    "LD": (4, 4, 1),
    "IS": (4, 3, 1),
    "TL": (4, 6, 2),
    "NT": (4, 6, 2),
    "FR": (4, 2, 5),
    "EK": (1, 0, 0),
    "KH": (4, 1, 0),
    "Z0": (0, 1, 1),
    "ZO": (0, 1, 1),
    **dict.fromkeys(("RP", "NE", "NH"), (4, 6, 0)),
    "XQ": (1, 0, 0),
    **dict.fromkeys(("NX", "EN"), (0, 0, 0)),
}
PLANE_WAVE = 4, 6, 1  # EX's, when its first field says so
PRINTING = 4, 0, 0  # PT's and CP's
# Requests are often pasted in from other decks, so they do not show how the rest is written.
WITNESSES = LAYOUTS.keys() - {"RP", "NE", "NH"}
