"""One look for every figure, and one colour for each method wherever it appears."""

import seaborn as sns

BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, PINK, GREY, YELLOW, SKY = sns.color_palette("colorblind")
INK = (0.15, 0.15, 0.15)
FURTHER_CURVES = ORANGE, PURPLE, RED, BROWN, SKY, PINK, GREY, YELLOW, GREEN

COLOURS = {
    "wald": ORANGE,
    "likelihood": GREEN,
    "calibrated": INK,
    "frw": BLUE,
    "resample": RED,
    "parametric": PURPLE,
    "standard": GREY,
    "percentile": SKY,
    "bc": BROWN,
    "bca": PINK,
    "fit": BLUE,
    "nonparametric": INK,
    "truth": GREY,
    "published": INK,
}

NAMES = {
    "wald": "Wald",
    "likelihood": "likelihood ratio",
    "calibrated": "calibrated",
    "frw": "FRW",
    "resample": "resampling",
    "parametric": "parametric",
    "standard": "standard",
    "percentile": "percentile",
    "bc": "BC",
    "bca": "BCa",
}


def use_theme() -> None:
    sns.set_theme(
        context="paper",
        style="ticks",
        palette="colorblind",
        font="DejaVu Sans",  # ships with Matplotlib, so every machine has it
        font_scale=1.05,
        rc={
            "figure.figsize": (6.4, 3.8),
            "figure.dpi": 100,
            "figure.constrained_layout.use": True,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "legend.frameon": False,
            "text.parse_math": False,  # a label from a user's file may hold dollar signs
        },
    )
