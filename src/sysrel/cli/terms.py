"""How the command spells the questions and options that a remedy names."""

from sysrel.messages import Term


def spell(term: Term) -> str:
    question, option, value = term
    flag = "-o" if option == "output" else option and "--" + option.replace("_", "-")
    if not set(value).isdisjoint(", ;()*#|&<>^"):
        value = f"'{value}'"
    words = " ".join(filter(None, [question, flag, value]))
    return f"`{words}`" if question else words
