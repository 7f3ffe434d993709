"""How a Python program chooses the language."""

from contextlib import AbstractContextManager

from sysrel.errors import ModelError, unknown
from sysrel.languages import LANGUAGES, catalogue_of, code_of
from sysrel.messages import say, speaking


def language(name: str) -> AbstractContextManager[None]:
    """Word the tables, notes, errors, pictures and reports inside in this language.

    The variable `SYSREL_LANG` does the same for a whole program. The keys of an answer are
    always in English.

    Parameters
    ----------
    name : str
        `"en"` or `"ru"`.

    Returns
    -------
    context manager
        Print or save the answer inside the `with` block.

    Examples
    --------
    >>> import sysrel as sr
    >>> answer = sr.System(sr.Block("pump", mttf=1000)).analyze(100)
    >>> with sr.language("ru"):
    ...     print(str(answer).splitlines()[-1])
    Метод: точный.
    """
    if (code := code_of(name)) is None:
        raise ModelError(unknown(say("language"), name, LANGUAGES))
    return speaking(catalogue=catalogue_of(code))
