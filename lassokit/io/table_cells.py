"""What a column of cells holds: numbers, levels, dates or identifiers. When in doubt, it asks."""

import re
from itertools import filterfalse

import numpy as np

from lassokit.core.types import Vector
from lassokit.io.table_column import MISSING, Cell, Column, is_number, spelled
from lassokit.io.table_workbook import NO_RESULT, UNSAVED

DECORATED = re.compile(r"[-+−(<>~]? ?([A-Z]{0,2}[$€£¥₹]|[A-Z]{3} )? ?-?\d[\d.,' ]*\D{0,8}")
MONTH = (
    r"(jan(uary?)?|feb(ruary?)?|mar(ch)?|märz|apr(il)?|ma[iy]|jun[ei]?|jul[iy]?|aug(ust)?"
    r"|sep(t|tember)?|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?)\.?"
)
DATE = re.compile(
    r"(\w+,? )?(\d{1,4}([-/.]) ?\d\d?\3 ?\d{1,4}|\d{4}[-/]\d\d?|\d\d?/\d{4}|\d{4}年.*|\d+:\d\d"
    rf"|(\d\d?\w{{0,2}}[-/. ]*)?{MONTH}[-/, ]*\d{{1,4}}|\d\d?[- ]{MONTH})(\b.*|T\d.*)",
    re.IGNORECASE,
)
CODE = re.compile(r"(?=.*\d)(?=.*[A-Z])[A-Z\d][-A-Z\d/._ ]*")  # such as a ticket's "A/5 2117"
SHEET_ERROR = re.compile(r"#([A-ZÀ-Ý¡¿_/0]{3,}[!?]|GETTING_DATA|#+)|Err:5\d\d")
LIKELY_GAP = re.compile(r"\?+|[-–—]+|\.+|<NA>|\\N|#NV|[nN][./]?[aA]\.|na|n/A|N/a|NAN|Nan")
TOTAL = re.compile(r"(grand |sub-?)?totals?\b.*|.* total", re.IGNORECASE)
TITLE = re.compile(r"Total [A-Z]\w+.*")  # may be a film or a firm
SUMMARY = re.compile(r"(sum|summe|gesamt|mean|average|median|overall):?", re.IGNORECASE)

# The last word of a name says what the column is: "patient id", but not "id score".
IDENTIFIERS = {"id", "uuid", "identifier", "rowid", "rownames", "zip", "zipcode", "postcode"}
IDENTIFIERS_IF_DISTINCT = {"no", "nr", "number", "code", "key", "row", "obs", "case", "record"}
IDENTIFIERS_IF_DISTINCT |= {"subject", "patient", "participant", "sample", "serial", "#"}
IDENTIFIERS_IF_DISTINCT |= {"idx", "rownum", "seqn"}
DATES = {"date", "datetime", "timestamp", "datum", "dob", "birthdate"}
DATES_IF_IN_RANGE = {"day", "time", "when", "month", "start", "end", "created", "visit", "born"}
DATES_IF_IN_RANGE |= {"joined", "entered", "admitted", "registered", "updated", "opened", "closed"}
# These are quantities even if they rise by one from row to row.
TIMES = {"year", "yr", "jahr", "année", "annee", "año", "ano", "anno", "season", "age", "time"}
TIMES |= {"years", "quarter", "month", "week", "day", "hour", "period", "trend"}
YEARS = 1600, 2100  # and so are these numbers, under any name


def reason_to_leave_out(column: Column, is_first: bool, notes: list[str]) -> str | None:
    """Say so if this is an index, an identifier, a date or free text."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)
    name = re.findall(r"[^\W_]+|#", spaced.lower()) or [""]
    values, is_whole = _simple_numbers(column)
    if column.name == column.by_letter:
        if is_first and is_whole:
            return "an unnamed index"
        remedy = f"Name it in the header, or pass drop={column.name!r}."
        raise column.error(column.counts, f"but its column has no name. {remedy}")
    if is_whole and _is_identifier(column, name, values, is_first):
        return "an identifier"
    if _are_dates(column, set(name), values, is_whole):
        return "a date or a time"
    if is_whole and values is not None and not column.is_category:
        _doubt_quantities(column, set(name), values, is_first, notes)
    return _free_text(column) if column.words else None


def _simple_numbers(column: Column) -> tuple[Vector | None, bool]:
    """Its values if all are simple numbers, and whether every number in it could be a label."""
    if column.is_plain:
        values = column.present
        return values, values[0] % 1 == 0 and values.min() >= 0 and not (values % 1).any()
    texts = [spelled(cell).removesuffix(".0") for cell in column.counts]
    is_whole = column.is_text or all(text.isdecimal() or not is_number(text) for text in texts)
    is_simple = all(re.fullmatch(r"\d+\.?\d*", text) for text in texts)
    return column.present.astype(float) if is_simple else None, is_whole


def _is_identifier(column: Column, name: list[str], values: Vector | None, is_first: bool) -> bool:
    if name[-1] in IDENTIFIERS or name[0] == "id" or name in (["row", "names"], ["row", "name"]):
        return True
    n_rows = len(column.present)
    if column.words and not column.is_text:  # numbers among codes, most of them different
        codes = [w for w in column.words if CODE.fullmatch(w) and not DECORATED.fullmatch(w)]
        enough = len(codes) >= max(2, len(column.words) / 2, n_rows / 20)
        if enough and len(column.counts) > n_rows / 2:
            return True
    if is_first and column.options.transpose and column.is_text:
        return len(column.counts) == n_rows
    is_named = (name[-1] in IDENTIFIERS_IF_DISTINCT and "yes" not in name) or name == ["index"]
    if not (is_named and len(column.counts) == n_rows >= 5):
        return False
    # NO is also a gas. It numbers the rows only if it comes first and rises, or has no gaps.
    is_gas = column.name == "no" or re.fullmatch(r"(.*[a-z].*)?NO", column.name)
    if is_gas and values is not None:
        return bool((is_first and (np.diff(values) > 0).all()) or np.ptp(values) == n_rows - 1)
    return True


def _are_dates(column: Column, name: set[str], values: Vector | None, is_whole: bool) -> bool:
    if values is None:
        sample = [spelled(cell) for cell in column.present[:: len(column.present) // 20 + 1]]
        return sum(DATE.fullmatch(text) is not None for text in sample) > len(sample) / 2
    if is_whole and 1900_00_00 < values.min() <= values.max() < 2100_00_00:
        months, days = np.divmod(values % 1_00_00, 100)
        if ((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all():
            return True
    if not name & (DATES | DATES_IF_IN_RANGE):
        return False
    # A spreadsheet counts days from 1900, and Unix counts seconds from 1970.
    low, high = values.min(), values.max()
    return low > 10_000 if name & DATES else 25_000 < low <= high < 55_000 or low > 1e9


def _free_text(column: Column) -> str | None:
    """Text with too many different values is no factor, and nor are numbers with units."""
    n_rows, n_values = len(column.present), len(column.counts)
    many, names = max(20, n_rows / 2), list(filterfalse(DECORATED.fullmatch, column.words))
    if not column.is_text and len(names) <= many:  # among many titles, one may be "1984"
        return None
    if not names and n_values > min(10, n_rows / 2):
        if column.is_category:
            return None
        remedy = "Save the column as plain numbers, or name it in factors or in drop."
        raise column.error(column.words, f"a number with a unit attached. {remedy}")
    is_free = n_values == n_rows >= 5 or n_values > many
    return f"an identifier or free text ({n_values} different values)" if is_free else None


def _doubt_quantities(
    column: Column, name: set[str], values: Vector, is_first: bool, notes: list[str]
) -> None:
    """Whole numbers that count the rows, or are padded with zeros, may be labels."""
    remedy = "as an identifier does. Name it in drop, in numeric or in factors."
    if not column.is_plain and any(re.match(r"0\d\d", spelled(cell)) for cell in column.counts):
        raise ValueError(f"The column {column.name!r} has leading 0s, {remedy}")
    if name & TIMES:
        return
    n_rows = len(values)
    counts_rows = n_rows >= 10 and np.ptp(values) + 1 == n_rows == len(column.counts)
    if counts_rows and not YEARS[0] <= values.min() <= values.max() <= YEARS[1]:
        raise ValueError(f"The column {column.name!r} numbers the rows, {remedy}")
    is_unnamed = column.options.transpose or not column.options.header
    could_label = is_first and n_rows == len(column.counts)
    rises = could_label and n_rows >= 10 and (np.diff(values) > 0).all()
    if counts_rows or rises or (could_label and is_unnamed):
        notes.append(f"{column.name!r} is used as a number. If it only labels the rows, drop it.")


def require_results(column: Column) -> None:
    if UNSAVED in column.words:
        where = column.at(column.first([UNSAVED])).partition(" holds ")[0]
        raise ValueError(
            f"{where} holds {NO_RESULT} Or list the rows in skip_rows, or name the column in drop."
        )


def refuse_summary_rows(columns: list[Column]) -> None:
    """A row of totals would pass for an extreme observation. Its label is its first cell."""
    n_rows, found = len(columns[0].rows), {}
    unlabelled = np.ones(n_rows, bool)
    for column in columns:
        if column.words and column.role != "factors":
            labels = {*filter(TOTAL.fullmatch, column.words)}
            once = (cell for cell in column.cells[-3:] if column.counts[cell] == 1)
            labels.update(filter(SUMMARY.fullmatch, map(spelled, once)))
            for k in np.flatnonzero(unlabelled).tolist() if labels else []:
                if column.cells[k] in labels and not _is_a_title(columns, column, k):
                    found[k] = column
        unlabelled &= np.isnan(column.cells) if column.is_plain else column.cells == ""
        if not unlabelled.any():
            break
    if found:
        column = found[min(found)]
        raise ValueError(
            f"{column.at(min(found))}, so the row looks like a summary of the others. Pass "
            f"{column.options.skipping(column.rows[list(found)])}, or if it is data, name the "
            "column in factors."
        )


def _is_a_title(columns: list[Column], column: Column, k: int) -> bool:
    """Whether a label such as "Total Recall" stands once, amid the rows, with text beside it."""
    others = [other for other in columns if other.is_text and other is not column]
    is_alone = sum(map(bool, map(TITLE.fullmatch, column.words))) == 1 and k < len(column.rows) - 3
    is_full = bool(others) and not any(other.gaps[k] for other in others)
    return is_alone and is_full and TITLE.fullmatch(column.cells[k]) is not None


def refuse_sums(numbers: list[Vector], column: Column) -> None:
    """Totals without a label: most numbers in the last row are the sums of those above them."""
    numbers = [v for v in numbers if v[-1] == v[-1]]
    are_sums = [
        np.count_nonzero(v[:-1]) > 3 and abs(np.nansum(v[:-1]) - v[-1]) < 1e-3 * abs(v[-1])
        for v in numbers[:: len(numbers) // 200 + 1]
    ]
    if sum(are_sums) > len(are_sums) / 2:
        raise ValueError(
            f"Row {column.rows[-1]} holds the totals of the rows above it. Pass "
            f"{column.options.skipping(column.rows[-1:])}, or if it is data, move it up."
        )


def likely_gaps(column: Column) -> list[str]:
    """Words such as "?", which mostly mark a missing value. Beside a "+", a "-" is a level."""
    if any(word.startswith("+") for word in column.words):
        return []
    return [word for word in filter(LIKELY_GAP.fullmatch, column.words) if word not in MISSING]


def refuse_words(quantities: list[Column], factors: list[Column]) -> None:
    """Refuse a mix of text and numbers. The message lists the likely marks of every column."""
    mixed = [column for column in quantities if column.words]
    if not mixed:
        return
    _refuse_rows_of_words(mixed, len(quantities))
    column, options = mixed[0], mixed[0].options
    numbers = [spelled(cell) for cell in column.present if is_number(cell)]
    if 0 < len(numbers) < len(column.present) / 2 and likely_gaps(column) != column.words:
        k = column.first(filter(is_number, column.counts))
        marks = numbers[:1] if len(set(numbers)) == 1 else column.words[:3]
        problem = f"a number among text such as {column.words[0]!r}"
    else:
        k, problem = column.first(column.words), "which is not a number"
        few = (word for other in mixed if len(other.words) <= 3 for word in other.words)
        marks = [column.words[0], *(word for word in few if not re.search(r"\d|.{40}", word))]
    marks += [word for other in mixed + factors for word in likely_gaps(other)]
    raise ValueError(
        f"{column.at(k)}, {problem}. If it marks a missing value, pass "
        f"{options.marking([*dict.fromkeys(marks)][:20])}. Otherwise correct the cell, pass "
        f"{options.skipping(column.rows[k : k + 1])}, or name the column in factors or in drop."
    )


def _refuse_rows_of_words(mixed: list[Column], n_quantities: int) -> None:
    """A row with words in most columns of numbers holds units, or the header again."""
    if len(mixed) < 2:
        return
    n_words = np.zeros(len(mixed[0].rows), int)
    for column in mixed:
        words = set(column.words).difference(likely_gaps(column))
        n_words += np.fromiter(map(words.__contains__, column.cells), bool)
    found = np.flatnonzero(n_words > n_quantities / 2).tolist()
    if 0 < len(found) <= min(20, len(n_words) / 3):
        column = next(column for column in mixed if column.cells[found[0]] in column.words)
        raise ValueError(
            f"{column.at(found[0])}, which is not a number, and most of its row is words. If the "
            f"row is not data, pass {column.options.skipping(column.rows[found])}. Otherwise "
            "correct it, or list the words in missing_values."
        )


def refuse_slips(column: Column) -> None:
    """Neither a spreadsheet's error nor a second spelling of a word is a level of a factor."""
    if errors := list(filter(SHEET_ERROR.fullmatch, column.words)):
        remedy = f"Correct the cell, or pass {column.options.marking(errors)}."
        raise column.error(errors, f"a spreadsheet's error. {remedy}")
    seen: dict[str, Cell] = {}
    for cell, _ in column.counts.most_common():
        if (first := seen.setdefault(spelled(cell).casefold(), cell)) != cell:
            remedy = "Spell them alike, or name the column in factors if they really differ."
            raise column.error([cell], f"and other rows hold {first!r}. {remedy}")
