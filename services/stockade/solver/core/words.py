"""Numbers as results state them."""


def figure(value: float) -> str:
    return f"{value:,.10g}"
