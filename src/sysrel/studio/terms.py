"""How the page words the questions and options that a remedy names."""

from sysrel.messages import Term, say

_ON_THE_PAGE = {
    "system": say("the list of systems"),
    "time": say("a time"),
    "set": say("the parameters in the text"),
    "time_limit": say("the time limit of the sysrel command"),
    "memory_limit": say("the memory limit of the sysrel command"),
    "max_blocks": say("the limit on boxes in `sysrel draw`"),
}
_MODES = {"open": say("“failing open”"), "short": say("“failing short”")}


def spell(term: Term) -> str:
    """The page's own control where it has one. Otherwise the command that does it, in words."""
    question, option, value = term
    if words := _MODES.get(value) if option == "mode" else _ON_THE_PAGE.get(option):
        return str(words)
    command = f"`sysrel {question}`" if question else say("the sysrel command")
    if not option:
        return command
    name = f"{option.replace('_', ' ')} {value}".strip()
    return str(say("the option “{name}” of {command}", name=name, command=command))
