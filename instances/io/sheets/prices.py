"""Prices, which people type with their currency."""

from __future__ import annotations

import re
from typing import Any

from instances.io.sheets.cells import CellError, folded, number

CURRENCY_CODES = (
    *("gbp", "eur", "usd", "chf", "cad", "aud", "nzd", "sek", "nok", "dkk", "pln", "czk"),
    *("huf", "ron", "jpy", "cny", "inr", "brl", "mxn", "zar"),
)
_SAME = {
    "£": "gbp",
    "€": "eur(os?)?",
    "$": r".*\$|usd|cad|aud|nzd",
    "kr": "sek|nok|dkk",
    "fr": "chf",
}
# No pence or cents: 45p must not pass for 45.
_CURRENCY = "|".join((r"[a-z]{0,2}\$|[£¥\u20a0-\u20c0]|euros?|kr\.?|fr\.?|zł|kč", *CURRENCY_CODES))
_PRICE = re.compile(rf"(-?) ?(?:({_CURRENCY}) ?(.+)|(.+?) ?({_CURRENCY}))")


def price(cell: Any) -> float:
    try:
        return number(amount_and_currency(cell)[0] if isinstance(cell, str) else cell)
    except CellError:
        raise CellError("is not a price", "Write it as 12.50, £12.50 or 12,50 €.") from None


def amount_and_currency(cell: str) -> tuple[str, str | None]:
    if not (match := _PRICE.fullmatch(folded(cell))):
        return cell, None
    currency = (match[2] or match[5]).rstrip(".")
    sign = next((sign for sign, names in _SAME.items() if re.fullmatch(names, currency)), currency)
    return match[1] + (match[3] or match[4]), sign
