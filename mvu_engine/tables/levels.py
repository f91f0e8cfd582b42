"""Answers on a scale, such as Disagree … Agree or Never … Always, and their order.

An order is written as "Never < Rarely | Seldom < Often".
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache

_NO_ANSWER = re.compile(
    r"|n/?a|(i )?(dont|do not) know.*|not applicable|does not apply|no (opinion|answer|response)|"
    r"(i )?prefer not to .*|refused|cant (say|choose)|not sure|unsure|weiss nicht|keine angabe|"
    r"ne sais? pas|no sabe.*"
)
_NUMBERED = re.compile(r"(\d\d?)(?: ?[-–=:.)] ?[^\W\d].*| \([^\W\d].*\))?|[^\W\d].* \((\d\d?)\)")
_POLES = (
    "disagree/agree dissatisfied,unsatisfied/satisfied unlikely/likely unimportant/important "
    "unhappy/happy disapprove/approve oppose/support,favor,favour difficult,hard/easy "
    "inaccurate/accurate untrue,false/true negative/positive uncomfortable/comfortable "
    "dislike/like ineffective/effective unfamiliar/familiar worse/better unsafe/safe"
)
_STRENGTHS = (
    "slightly|a little|mildly",
    "somewhat|tend to|partly|partially|rather|fairly",
    "moderately|mostly|quite",
    "",
    "strongly|very|much|highly",
    "very strongly|extremely|completely|totally|definitely|entirely|fully",
)
_MIDDLE = "neutral|neither.*|undecided|uncertain|indifferent|(about )?the same|no change"
# Each level is a regular expression.
_SCALES = (
    "never < almost never|hardly ever|very rarely < rarely|seldom < occasionally|once in a while"
    " < sometimes|some of the time < about half the time < fairly often < often|frequently"
    " < very often|very frequently < usually|most of the time < (almost|nearly) always"
    " < always|all (of )?the time",
    "never < yearly|annually|once a year < (a few|several) times a year|less than monthly"
    " < monthly|once a month < (a few|several) times a month < weekly|once a week"
    " < (a few|several) times a week < (almost|nearly) (daily|every day) < daily|every day"
    "|once a day < (a few|several) times a day",
    "not at all < several days < more than half (of )?the days < nearly every day",
    r"not at all( \w+)?|not \w+ at all|not \w+ant|none( at all)?"
    r" < not (very|so|too) \w+|very little"
    r" < (slightly|a little)( \w+)? < somewhat( \w+)?|some < moderately( \w+)?|a moderate amount"
    r" < (fairly|quite)( a bit| a lot| \w+)?|important < very( \w+)?|a lot"
    r" < (extremely|completely)( \w+)?|a great deal",
    "terrible|awful < very (poor|bad) < poor|bad < below average"
    " < fair|average|ok|okay|acceptable|satisfactory|neutral|neither.* < above average < good"
    " < very good < excellent < outstanding",
    "none|absent < minimal < mild|slight < moderate < severe < very severe|extreme",
    "none < very low < low < medium|moderate|middle|average < high < very high",
    "definitely (not|no) < probably (not|no) < maybe|possibly|might or might not"
    " < probably( yes)? < definitely( yes)?",
    "(stimme|trifft) (uberhaupt|gar) nicht zu < (stimme|trifft) nicht zu"
    " < (stimme|trifft) eher nicht zu < teils.teils|weder noch|neutral < (stimme|trifft) eher zu"
    " < (stimme|trifft) zu < (stimme|trifft) (voll|vollig|voll und ganz) zu",
    "pas du tout daccord < pas daccord < plutot pas daccord < neutre|ni .* < plutot daccord"
    " < daccord < tout a fait daccord",
    "(totalmente|muy) en desacuerdo < en desacuerdo < neutral|indiferente|ni .* < de acuerdo"
    " < (totalmente|muy) de acuerdo",
    "nie|jamais|nunca < casi nunca < selten|rarement|rara vez|raramente"
    " < manchmal|gelegentlich|parfois|a veces < oft|haufig|souvent|a menudo"
    " < sehr oft|tres souvent|casi siempre < immer|toujours|siempre",
)


def key(answer: str) -> str:
    """An answer without what typists vary: case, accents, apostrophes and spacing."""
    letters = unicodedata.normalize("NFKD", answer.casefold())
    return " ".join(re.sub("[\u0300-\u036f'’]", "", letters).replace("_", " ").split()).rstrip(".")


def order_of(values: Iterable[str]) -> tuple[str, ...] | None:
    """The distinct answers from lowest to highest, or None if they are of no known scale.

    Such answers as "Don't know" have no place in it.
    """
    found = _ranked(list(dict.fromkeys(values)))
    return None if found is None else tuple(sorted(found[1], key=found[1].__getitem__))


def shared_orders(columns: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """The order of each column of answers. Columns on one scale get one order, and so one code."""
    found = {name: it for name, values in columns.items() if (it := _ranked(sorted(set(values))))}
    scales: dict[int, dict[int, dict[str, str]]] = {}
    for scale, ranks in found.values():
        for answer, rank in ranks.items():
            scales.setdefault(scale, {}).setdefault(rank, {}).setdefault(key(answer), answer)
    written = {
        scale: " < ".join(" | ".join(levels[rank].values()) for rank in sorted(levels))
        for scale, levels in scales.items()
    }
    return {name: written[scale] for name, (scale, _) in found.items()}


def codes(order: str) -> dict[str, int]:
    """1, 2, ... for the `key` of each answer in a written order."""
    levels = (level.split(" | ") for level in order.split(" < "))
    return {key(word): code for code, level in enumerate(levels, 1) for word in level if key(word)}


def _ranked(values: list[str]) -> tuple[int, dict[str, int]] | None:
    """Which scale has all the answers, and each one's rank on it."""
    if len(values) > 25:
        return None
    answers = {value: key(value) for value in values if not _NO_ANSWER.fullmatch(key(value))}
    if len(set(answers.values())) < 2:
        return None
    numbered = {value: _NUMBERED.fullmatch(answer) for value, answer in answers.items()}
    for at, scale in enumerate(_scales()):
        ranks: dict[str, int] = {}
        for value, answer in answers.items():
            words = re.sub(r"^\d\d? ?[-–=:.)]? ?\(?| \(\d\d?\)$|\)$", "", answer)
            fitting = [rank for rank, level in enumerate(scale) if level.fullmatch(words)]
            if not fitting:
                break
            ranks[value] = fitting[0]
        if len(ranks) == len(answers) and len(set(ranks.values())) > 1:
            return at, ranks
    # "1 - Not at all", "2", "3", "4 - Very": words at the ends alone make numbers a scale.
    if all(numbered.values()) and any(answer.isdecimal() for answer in answers.values()):
        return -1, {value: int(it[1] or it[2]) for value, it in numbered.items() if it}
    return None


@cache
def _scales() -> list[list[re.Pattern[str]]]:
    scales = []
    for pair in _POLES.split():
        low, high = (
            [f"({how}) ({pole})|({pole}) ({how})" if how else pole for how in _STRENGTHS]
            for pole in pair.replace(",", "|").split("/")
        )
        scales.append([*low[::-1], _MIDDLE, *high])
    scales += [scale.split(" < ") for scale in _SCALES]
    return [[re.compile(level) for level in scale] for scale in scales]
