"""Parses dates and times of day that are stored as text, as historians and people write them."""

import re
import unicodedata
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

# English, German, French, Spanish, Portuguese, Italian, Dutch, the Nordic languages, Polish, Turkish,
# Indonesian and Russian, without accents. A month may be cut to three letters or more.
_MONTH_NAMES = (
    "january januar janner janvier enero janeiro gennaio januari styczen stycznia ocak январь января",
    "february februar fevrier febrero fevereiro febbraio februari luty lutego subat февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca mart maret марта",
    "april avril abril aprile kwiecien kwietnia nisan апрель апреля",
    "may mai mayo maio maggio mei maja mayis маи мая",
    "june juni juin junio junho giugno czerwiec czerwca haziran июнь июня",
    "july juli juillet julio julho luglio lipiec lipca temmuz июль июля",
    "august aout agosto augustus augusti sierpien sierpnia agustos agustus agt августа",
    "september septembre septiembre setembro settembre wrzesien wrzesnia eylul сентябрь сентября",
    "october oktober octobre octubre outubro ottobre pazdziernika ekim октябрь октября",
    "november novembre noviembre novembro listopada kasim ноябрь ноября",
    "december dezember decembre diciembre dezembro dicembre desember grudzien grudnia aralik декабрь декабря",
)
_TIME_LABEL = re.compile(
    r"(local|sample|reading|measurement|survey|report|log|source|server|utc|gmt|unix|epoch|event|t)?"
    r"(date|time|datetime|dateandtime|(time)?stamp|ts|t|day|asof|epoch|unix|datum|zeit(stempel)?|fecha|data)"
    r"(utc|gmt|local|epoch|unix|(of)?readings?|read|taken)?(s|ms|us|ns|millis|(milli)?seconds)?"
    r"|(measured|read|taken|surveyed)(on|at)|last(reading|read|update|updated)"
)
_CLOCK = re.compile(
    r"(?i)(?P<hour>\d{1,2})[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?)? ?(?P<zone>[-+(\[a-z].{0,45})?"
)
_CLOCK_START = re.compile(r"(?:^|(?<=[ T,_])|(?<=\d{4}[-:]))\d{1,2}[:h]\d\d")
_SHORT_CLOCK = re.compile(r"(?i)(?:(?<= )(?=\d\d? ?[ap]m)|(?<=\dT)|(?<=\d{4}-\d\d-\d\d ))(\d\d?) ?([ap]m)?$")
_DOTTED_CLOCK = re.compile(r"(?<=\d )(\d{1,2})\.(\d\d)(?:\.(\d\d))?$")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _]?(\d\d):?(\d\d)(?::?(\d\d))?(Z|[-+][\d:]+)?)?")
_UTC = re.compile(r"(?i)\(?(z|(etc/)?(utc|gmt)|(utc|gmt)? ?[-+]00?(:?00)?)\)?( utc|\[(etc/)?utc\])?")
_WEEKDAY = re.compile(r"^[^\W\d]{2,13}\.?,? ")
_FILLER = re.compile(r"(?i)(?<=\d)(st|nd|rd|th|er)\b|\b(de|of|at)\b")
_WORD = r"[^\W\d_]{3,12}"
_YEAR_FIRST = re.compile(rf"(?P<year>\d{{4}}) (?P<month>\d{{1,2}}|{_WORD}) (?P<day>\d{{1,2}})")
_DAY_FIRST = re.compile(rf"(?P<day>\d{{1,2}}) ?(?P<month>{_WORD}) ?(?P<year>\d{{4}}|\d\d)")
_MONTH_FIRST = re.compile(rf"(?P<month>{_WORD}) (?P<day>\d{{1,2}}) (?P<year>\d{{4}}|\d\d)")
_NUMERIC = re.compile(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?")


class TypedDate(NamedTuple):
    """A date read with the day first and with the month first. A reading that is no date is None."""

    day_first: date | None
    month_first: date | None
    year_first: date | None = None  # where all three parts have two digits
    unknown_month: bool = False


class TimeStamp(NamedTuple):
    """A date with a time of day. Any time zone is dropped, so that the time is the one that was written."""

    day: TypedDate
    clock: timedelta | None
    utc: bool = False


def is_time_label(label: object) -> bool:
    """Tell whether a column's heading says that it holds dates or times."""
    bare = re.sub(r"[(\[].*[)\]]|[\W_]", "", str(label).casefold())
    return bool(_TIME_LABEL.fullmatch(bare))


def parse_stamp(text: str) -> TimeStamp | None:
    """Return the date and any time of day in this text, or None if it does not have the form of a date."""
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second, zone = compact.groups("")
        text = f"{year}-{month}-{day}" + (f" {hour}:{minute}:{second or '00'}{zone}" if hour else "")
    if ":" not in text:
        text = _SHORT_CLOCK.sub(r"\1:00 \2", text)
        text = _DOTTED_CLOCK.sub(lambda found: ":".join(found.groups("00")), text)
    start = _CLOCK_START.search(text)
    if start is None:
        typed = _parse_date(text.removesuffix("Z"))
        return TimeStamp(typed, None) if typed else None
    date_text, clock_text = text[: start.start()], text[start.start() :]
    if not date_text:  # the time of day comes first
        clock_text, _, date_text = text.rpartition(" ")
    typed, clock = _parse_date(date_text.rstrip(" T,_-:")), parse_clock(clock_text.rstrip(","))
    return TimeStamp(typed, *clock) if typed and clock else None


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> tuple[timedelta, bool] | None:
    """Return the time since midnight, which is a whole day for 24:00, and whether it is marked as UTC."""
    found = _CLOCK.fullmatch(text)
    if found is None:
        return None
    hour, minute = int(found["hour"]), int(found["minute"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] in "pP" else 0)
    seconds = round(float((found["second"] or "0").replace(",", ".")))
    if hour > 24 or minute > 59:
        return None
    return timedelta(hours=hour, minutes=minute, seconds=seconds), bool(_UTC.fullmatch(found["zone"] or ""))


@lru_cache(maxsize=8192)
def _parse_date(text: str) -> TypedDate | None:
    return _date_in(text) or _date_in(_WEEKDAY.sub("", text))


def _date_in(text: str) -> TypedDate | None:
    if numeric := _NUMERIC.fullmatch(text):
        first, mark, second, year = numeric.groups()
        day_first = _date(year, int(second), first)
        year_first = _date(first, int(second), year) if len(first) == len(year) else None
        if mark == "." and day_first:  # nobody who writes points puts the month first
            return TypedDate(day_first, day_first, year_first)
        return TypedDate(day_first, _date(year, int(first), second), year_first)
    words = " ".join(re.sub(r"[-/.,年月日]", " ", _FILLER.sub("", text)).split())
    for layout in (_YEAR_FIRST, _DAY_FIRST, _MONTH_FIRST):
        if found := layout.fullmatch(words):
            month = int(found["month"]) if found["month"].isdigit() else _month(found["month"])
            day = _date(found["year"], month or 0, found["day"])
            return TypedDate(day, day, unknown_month=month is None)
    return None


def _month(word: str) -> int | None:
    letters = unicodedata.normalize("NFKD", word.casefold().replace("\u0131", "i"))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if any(name.startswith(bare) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None


def _date(year: str, month: int, day: str) -> date | None:
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    try:
        return date(century + int(year), month, int(day))
    except ValueError:
        return None


def swapped(day: date) -> date | None:
    """Return the date with its day and month exchanged, or None if its day could not be a month."""
    return date(day.year, day.day, day.month) if day.day <= 12 else None
