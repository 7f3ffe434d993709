"""The words in which people say whether a unit has failed."""

import re
from enum import Enum
from functools import lru_cache

from sysrel.formats.spreadsheet.words import unmixed
from sysrel.parameters.notation import half_width


class State(Enum):
    FAILED = "failed"
    RUNNING = "running"
    LEFT = "found failed, at some age before the time"
    INTERVAL = "failed between two ages"
    REMOVED = "taken out, which is no failure only if failures have another word"

    @property
    def is_failure(self) -> bool:
        return self in (State.FAILED, State.LEFT, State.INTERVAL)


def _letters(letters: str, state: State) -> dict[str, State]:
    return dict.fromkeys(letters.split(), state)


_LETTERS = {
    **_letters("f d о отк", State.FAILED),
    **_letters("s c p a rc ro nf с ц п", State.RUNNING),
    **_letters("l lc", State.LEFT),
    **_letters("i ic", State.INTERVAL),
    **_letters("r р", State.REMOVED),
}
_WORDS = {
    State.FAILED: "fail|fails|failed|failures?|faults?|faulty|broken?|breakdown|dead|deaths?|died|"
    "defect|defective|down|cracked|fractured?|ruptured?|burst|worn|damaged|inoperative|inoperable|"
    "unserviceable|events?|exact|uncensored|nok|ng|doa|ausfall|ausgefallen|defekt|"
    r"отказ(?!о[ув]\w)\w*|слома\w+|поломк\w+|поломок|авари\w+|разруш\w+|поврежд\w+|сгорел\w*|"
    r"пробо[йяи]|пробит\w*|дефект\w*|брак",
    State.RUNNING: "running|runs|working|works|operating|operational|operative|functioning|"
    "functional|serviceable|ok|okay|good|healthy|intact|alive|active|surviv(?:ed|ing|ors?|es?|al)|"
    r"susp|suspend|suspended|suspensions?|cens|censor|censored|censoring|right|runouts?|pass|passed|"
    "success|unfailed|unbroken|ongoing|inservice|up|preventive|preventative|pm|scheduled|planned|"
    r"intakt|zensiert|работа(?:ет|ют|л[аои]?|ющ\w+)?|работе|рабоч\w+|исправ(?:ен|н\w+)|"
    r"работоспособ\w+|ценз\w*|приостан\w+|эксплуатир\w+|эксплуатаци[ияю]|годен|годн\w+|"
    r"действу\w+|норм[ае]|безотказн\w+|выжил\w*|выдержал\w*|функционир\w+|планов\w+|"
    r"профилакт\w+|справа",
    State.LEFT: "left|слева",
    State.INTERVAL: r"interval|интервал\w*",
    State.REMOVED: r"removed|removal|withdrawn|retired|lost|снят\w*|демонт\w+|выведен\w*|выбыл\w*",
}
_IDIOMS = (
    (r"\b(?:(?:вышел|вышл\w|выход\w?|вышедш\w+) из строя|out of order)\b", "failed"),
    (
        r"\b(?:in (?:service|use|operation)|r[ua]n ?outs?|end of (?:test|study)|в строю)\b",
        "running",
    ),
    (r"^(?:still )?in (?:the )?field$|^(?:без замечаний|замечаний нет)$", "running"),
    (r"^(?:confirmed|verified) (?=fa|def)|(?<=failure) (?:confirmed|verified)$", ""),
    (r"\b(left|right|interval)censor", r"\1 censor"),
    (r"\b(?:снят|выведен|выбыл)\w* (?:с|из) (?:эксплуатации|испытани\w|наблюдения)", "removed"),
    (r"\b([lri]) censored", lambda found: {"l": "left", "r": "right", "i": "interval"}[found[1]]),
    (r"^(отказ\w*) (?:нет|не было|не зафиксирован\w*|не наблюдал\w+|отсутству\w+)$", r"нет \1"),
    (r"\bне(?=исправ|работ|отказ|ценз|годен|годн|поврежд|разруш)", "не "),
    (r"\b(?:didn|hasn|isn) t\b", "not"),
    (r"\bfailure free\b", "running"),
)
_NEGATION = re.compile("not|no|non|never|without|не|нет|без")
_FILLER = re.compile(
    r"still|yet|is|was|has|did|unit|item|in|at|on|by|to|due|the|test|field|observed|observation|"
    r"found|mode|maintenance|replacement|replaced|value|time|data|\d+|в|по|из|за|после|еще|пока|"
    r"был[аои]?|находится|продолжает|состояни\w|замен\w+|наблюдени\w|причине|издели\w"
)
_NO_FAULT = re.compile(
    r"(?i)\b(?:nff|ntf|ndf|npf|cnd|rtok|(?:re)?test(?:ed|s)? (?:ok|good)|"
    r"no (?:fault|failure|defect|trouble|problem|issue)s?(?: (?:was |were )?"
    r"(?:found|detected|seen|observed)|\W*$)|"
    r"(?:fault|failure|defect|problem) not (?:found|confirmed|verified|reproduc\w+)|"
    r"(?:can ?not|can't|could not|couldn't|unable to) (?:be )?(?:duplicat|reproduc|replicat)\w+|"
    r"(?:дефект|отказ|неисправност|рекламаци)\w* не ?(?:подтвер|обнаруж|выявл)\w+)"
)
_OF_THE_CAUSE = re.compile(r"(?i)cause|причин")
_ZEROS = re.compile(r"(?<=\d)[.,]0*$")
_WITH_DETAIL = re.compile(r"(?i)(failed|failure|отказ\w*)\s*[-–:,(]")


def finds_no_fault(text: str) -> bool:
    """Whether it is a repair shop's word for a returned unit that had not failed."""
    return _NO_FAULT.search(text[:200]) is not None and not _OF_THE_CAUSE.search(text[:200])


@lru_cache(maxsize=4096)
def state_of(text: str) -> State | None:
    """What the text says, or None if any word of it is unknown or the words disagree."""
    plain = unmixed(half_width(text[:120])).casefold().replace("ё", "е")
    phrase = " ".join(re.findall(r"[^\W\d_]+|\d+", plain))
    if phrase in _LETTERS:
        return _LETTERS[phrase]
    if _NO_FAULT.fullmatch(phrase) and not re.search("not (?:confirmed|verified)", phrase):
        return State.RUNNING
    for idiom, word in _IDIOMS:
        phrase = re.sub(idiom, word, phrase)
    found, is_negated, has_others = set(), False, False
    for word in phrase.split():
        state = next((each for each, words in _WORDS.items() if re.fullmatch(words, word)), None)
        if _NEGATION.fullmatch(word):
            is_negated = True
        elif state is None:
            has_others |= not _FILLER.fullmatch(word)
        elif is_negated and state not in (State.FAILED, State.RUNNING):
            return None
        elif is_negated:
            # "Not active" and "not scheduled" do not say that the unit failed.
            if re.match("activ|sched|plan|prev|план|действ|эксплуат", word):
                return None
            found.add(State.RUNNING if state is State.FAILED else State.FAILED)
            is_negated = False
        else:
            found.add(state)
    if is_negated or (has_others and not (found == {State.FAILED} and _WITH_DETAIL.match(text))):
        return None
    if found & {State.LEFT, State.INTERVAL} and re.search("cens|ценз|fail|отказ", phrase):
        found -= {State.RUNNING, State.FAILED}
    if len(found) > 1:
        found.discard(State.REMOVED)
    return found.pop() if len(found) == 1 else None


def code_of(text: str) -> str:
    """A cell as a code, so that 1.00 is 1."""
    return _ZEROS.sub("", text.strip().casefold())


def legend_in(text: str) -> dict[str, State]:
    """The codes that a header or a remark explains, as in "1 = failed, 0 = running"."""
    legend = {}
    text = re.sub(r"([^\W\d_]{3}) ?\((-?\d)\)", r"\1=\2", text)
    for clause in re.split(r"[,;/()\[\]]|\s(?=-?\w\s*[=–—:-])", text[:300]):
        code, words = r"(?<![\w.])(-?\d|[^\W\d_])", r"([^\W\d_][^=:]+?)"
        if found := re.search(rf"{code}(?:\s*[=:–—-]\s*|\s+(?:if|for|если)\s+){words}\W*$", clause):
            sign, meaning = found.groups()
        elif found := re.search(rf"{words}\s*=\s*{code}\W*$", clause):
            meaning, sign = found.groups()
        else:
            continue
        if (state := state_of(meaning)) is not None:
            legend[code_of(sign)] = state
    return legend
