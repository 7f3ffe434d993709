"""How the command spells the questions and options that a remedy names."""

from sysrel.messages import Term


def spell(term: Term) -> str:
    question, option, value = term
    flag = "-o" if option == "output" else option and "--" + option.replace("_", "-")
    words = " ".join(filter(None, [question, flag, _quoted(value)]))
    return f"`{words}`" if question else words


def _quoted(value: str) -> str:
    """Windows' cmd knows only double quotes. In other shells those leave a few signs active."""
    if not set(value).isdisjoint('"$`!\\'):
        return f"'{value}'"
    return value if set(value).isdisjoint(", ;()*#|&<>^'?[]{}") else f'"{value}"'
