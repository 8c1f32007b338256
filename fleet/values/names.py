"""When two spellings name the same vehicle, equipment type, model or depot."""

import unicodedata


def tidy_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def name_key(name: str) -> str:
    """Ignores case and stray spaces. Leading zeros count: 0042 is not 42."""
    return tidy_name(name).casefold()
