"""The questions whose answer is a setting."""

import re
from functools import partial

from dax_model.problem.errors import InputError
from flows.inputs.draft.lines import SETTINGS, Draft, Question, Value, choice
from flows.inputs.validate.findings import Findings

_QUESTIONS = {
    "default_load_type": (
        "The orders state no load type. If all have the same, which? Medicated feed must be marked as such.",
        '"regular"',
    ),
    "truck_capacity": (
        "How much does a truck take that has no capacity of its own, in the unit of the orders' quantity?",
        "24",
    ),
    "loading_min": ("How many minutes does loading take, for customers that state none?", "20"),
    "unloading_min": ("How many minutes does unloading take, for customers that state none?", "25"),
    "plant_location": (
        "What are the plant's latitude and longitude? With the customers', they give the drives.",
        "[42.0, -93.0]",
    ),
    "date_order": ("Does the day or the month come first in dates?", '"dmy"', '"mdy"'),
    "decimal": ("Is the decimal mark a point or a comma?", '"."', '","'),
}
_OTHER_WORDS = {"day": "dmy", "month": "mdy", "point": ".", "comma": ","}


def settings_asked_for(findings: Findings) -> list[str]:
    """Each message names the setting that would settle it."""
    messages = {*findings.stops, *findings.warnings, *(each.problem for each in findings.rejections)}
    return [key for key in _QUESTIONS if any(re.search(rf"\b[Ss]et {key}\b", text) for text in messages)]


def stands_in_for_a_column(setting: str) -> bool:
    return setting in _QUESTIONS


def about_a_setting(key: str, draft: Draft) -> Question:
    text, *examples = _QUESTIONS[key]
    choices = " or ".join(example.strip('"[]') for example in examples)
    lines = [f"{key} = {example}" for example in examples]
    take = partial(_take, draft, key, examples[0])
    return Question(SETTINGS, text, take, choices if examples[1:] else f"such as {choices}", lines=lines)


def about_the_time_zone(draft: Draft) -> Question:
    text = 'What is the time zone, such as "America/Chicago"? Times with no offset are in it.'
    return Question(SETTINGS, text, partial(draft.set, SETTINGS, "timezone"))


def about_shared_trips(draft: Draft) -> Question:
    def take(answer: str) -> None:
        if answer.isdecimal():
            draft.set(SETTINGS, "max_stops", int(answer))
        draft.set(SETTINGS, "combine_loads", answer.isdecimal() or choice(answer, ("yes", "no")) == "yes")

    choices = "no; yes, for one customer; or the most customers on one trip, such as 3"
    return Question(SETTINGS, "May part loads share a trip?", take, choices)


def _take(draft: Draft, key: str, example: str, answer: str) -> None:
    """The answer is of the example's kind: text, a list of numbers, or a number with or without its unit."""
    value: Value = _OTHER_WORDS.get(answer.lower(), answer)
    try:
        if example.startswith("["):
            value = [float(part) for part in re.split("[,; ]+", answer.strip("[]() "))]
        elif example.isdecimal():
            number = float(re.sub(r" ?(?:min\w*|t|tonnes|tons|kg|lbs?)$", "", answer))
            value = int(number) if number.is_integer() else number
    except ValueError:
        raise InputError(f"Answer with numbers, such as {example.strip('[]')}.") from None
    draft.set(SETTINGS, key, value)
