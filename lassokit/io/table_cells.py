"""What a column of cells holds: numbers, levels, dates or identifiers. When in doubt, it asks."""

import re
from collections.abc import Collection
from itertools import filterfalse

import numpy as np

from lassokit.core.types import Vector
from lassokit.io.table_column import NUMBER, OTHER_MARK, Column, is_number
from lassokit.io.table_files import Cell, key, spelled
from lassokit.io.table_options import MISSING
from lassokit.io.table_workbook import UNSAVED

EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a fraction or over a thousand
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
DATES = {"date", "datetime", "timestamp", "datum", "dob", "birthdate"}
DATES_IF_IN_RANGE = {"day", "time", "when", "month", "start", "end", "created", "visit", "born"}
DATES_IF_IN_RANGE |= {"joined", "entered", "admitted", "registered", "updated", "opened", "closed"}
# These are quantities even if they rise by one from row to row.
TIMES = {"year", "yr", "jahr", "année", "annee", "año", "ano", "anno", "season", "age", "time"}
TIMES |= {"years", "quarter", "month", "week", "day", "hour", "period", "trend"}


def reason_to_leave_out(column: Column, is_first: bool) -> str | None:
    """Say so if this is an index, an identifier or a date."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)
    words = re.findall(r"[^\W_]+|#", spaced.lower()) or [""]
    n_present, texts = int(np.count_nonzero(~column.gaps)), []
    values: Vector | None
    if column.is_plain:
        values = column.cells[~column.gaps]
        whole = values[0] % 1 == 0 and values.min() >= 0 and (values == np.floor(values)).all()
    else:
        texts = [spelled(cell).removesuffix(".0") for cell in column.counts]
        whole = column.is_text or all(text.isdecimal() or not is_number(text) for text in texts)
        is_simple = all(re.fullmatch(r"\d+\.?\d*", text) for text in texts)
        values = np.repeat(np.array(texts, float), [*column.counts.values()]) if is_simple else None
    if column.name.startswith("column ") and column.name == column.by_letter:
        if is_first and whole:
            return "an unnamed index"
        raise ValueError(
            f"{column.at(int(column.gaps.argmin()))}, but its column has no name. "
            f"Name it in the header, or pass drop={column.name!r}."
        )
    if whole and _is_named_as_identifier(column, words, values, n_present):
        return "an identifier"
    if is_first and column.options.transpose and column.is_text and len(texts) == n_present:
        return "an identifier"
    if _are_dates(column, values, set(words), whole):
        return "a date or a time"
    if not column.is_text:
        if whole and values is not None and not column.is_category:
            _require_quantities(column, values, texts, set(words))
        if whole and _are_codes(column, n_present):
            return "an identifier"
        names = list(filterfalse(DECORATED.fullmatch, column.words))
        if len(names) <= max(20, n_present / 2):  # among many titles, one may be "1984"
            return None
    if len(texts) > min(10, n_present / 2) and all(map(DECORATED.fullmatch, texts)):
        if column.is_category:
            return None
        raise ValueError(
            f"{column.at(int(column.gaps.argmin()))}, a number with a unit attached. "
            "Save the column as plain numbers, or name it in factors or in drop."
        )
    if len(texts) == n_present >= 5 or len(texts) > max(20, n_present / 2):
        return f"an identifier or free text ({len(texts)} different values)"
    return None


def _is_named_as_identifier(
    column: Column, words: list[str], values: Vector | None, n_present: int
) -> bool:
    if words[-1] in IDENTIFIERS or words[0] == "id" or words in (["row", "names"], ["row", "name"]):
        return True
    if words[-1] not in IDENTIFIERS_IF_DISTINCT and words != ["index"]:
        return False
    if not len(column.counts if values is None else np.unique(values)) == n_present >= 5:
        return False
    # NO is also a gas. It numbers the rows only if it rises, or has no gaps.
    is_gas = key(column.name) == "no" or (column.name.endswith("NO") and not column.name.isupper())
    if is_gas and column.name != "No" and values is not None:
        return bool((np.diff(values) > 0).all() or np.ptp(values) == n_present - 1)
    return True


def _are_dates(column: Column, values: Vector | None, words: set[str], whole: bool) -> bool:
    if values is None:
        present = column.cells[~column.gaps]
        sample = [spelled(cell) for cell in present[:: len(present) // 20 + 1]]
        return sum(DATE.fullmatch(text) is not None for text in sample) > len(sample) / 2
    if whole and 1900_00_00 < values.min() <= values.max() < 2100_00_00:
        months, days = np.divmod(values % 1_00_00, 100)
        if ((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all():
            return True
    if not words & (DATES | DATES_IF_IN_RANGE):
        return False
    # A spreadsheet counts days from 1900, and Unix counts seconds from 1970.
    low, high = values.min(), values.max()
    return low > 10_000 if words & DATES else 25_000 < low <= high < 55_000 or low > 1e9


def _are_codes(column: Column, n_present: int) -> bool:
    """Whole numbers among labels such as "A/5 2117", most of them different."""
    codes = [w for w in column.words if CODE.fullmatch(w) and not DECORATED.fullmatch(w)]
    enough = len(codes) >= max(2, len(column.words) / 2, n_present / 20)
    return enough and len(column.counts) > n_present / 2


def _require_quantities(column: Column, values: Vector, texts: list[str], words: set[str]) -> None:
    """Whole numbers that count the rows, or are padded with zeros, may be labels."""
    could_count = len(values) >= 10 and np.ptp(values) == len(values) - 1 and not words & TIMES
    counts_rows = could_count and len(np.unique(values)) == len(values)
    if counts_rows or any(len(text) > 2 and text[0] == "0" for text in texts):
        raise ValueError(
            f"The column {column.name!r} {'numbers the rows' if counts_rows else 'has leading 0s'}"
            ", as an identifier does. Name it in drop, in numeric or in factors."
        )


def require_results(column: Column) -> None:
    if not column.is_plain and UNSAVED in column.counts:
        raise ValueError(
            f"{column.at(column.first([UNSAVED])).partition(' holds ')[0]} holds a formula with "
            "no stored result. Open the file in a spreadsheet and save it, which stores them all. "
            "Or name the column in drop, or list the rows in skip_rows."
        )


def refuse_summary_rows(columns: list[Column], factors: Collection[str]) -> None:
    """A row of totals would pass for an extreme observation. Its label is its first cell."""
    n_rows, found = len(columns[0].rows), {}
    unlabelled = np.ones(n_rows, bool)
    for column in columns:
        if column.words and column.name not in factors:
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
    """Refuse text among numbers. The message lists the likely marks of every column at once."""
    mixed = [column for column in quantities if column.words]
    if not mixed:
        return
    column, options = mixed[0], mixed[0].options
    _refuse_rows_of_words(mixed, len(quantities))
    n_words = sum(column.counts[word] for word in column.words)
    if 0 < column.counts.total() - n_words < n_words and likely_gaps(column) != column.words:
        raise ValueError(
            f"{column.at(column.first(filter(is_number, column.counts)))}, a number among text "
            f"such as {column.words[0]!r}. Correct the cells, or name the column in factors or "
            "in drop."
        )
    marks = [
        w for c in mixed if len(c.words) <= 3 for w in c.words if not re.search(r"\d|.{40}", w)
    ]
    marks += [word for other in mixed + factors for word in likely_gaps(other)]
    k = column.first(column.words)
    raise ValueError(
        f"{column.at(k)}, which is not a number. If it marks a missing value, pass "
        f"{options.marking([column.words[0], *marks[:20]])}. Otherwise correct the cell, pass "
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


def as_numbers(column: Column, usual: Collection[str]) -> Vector:
    """The column's numbers, with NaN where they are missing.

    ``usual`` holds the decimal marks that the rest of the file suggests.
    """
    if column.is_plain:
        values = np.where(column.gaps, np.nan, column.cells) if column.gaps.any() else column.cells
    else:
        texts = [cell for cell in column.counts if isinstance(cell, str)]
        mark = column.options.decimal or _decimal_mark(column, texts, usual)
        if misfits := list(filterfalse(NUMBER[mark].fullmatch, texts)):
            raise ValueError(
                f"{column.at(column.first(misfits))}, but the decimal mark is {mark!r}. "
                "Correct the cell."
            )
        plain = str.maketrans({"−": "-"} | dict.fromkeys(".,'’ ", "") | {mark: "."})
        parsed: dict[Cell, Cell] = {cell: cell for cell in column.counts}
        parsed.update(zip(texts, map(float, "\n".join(texts).translate(plain).split())))
        values = column.mapped(parsed, np.nan, float)
    if np.isinf(values).any():
        k = int(np.isinf(values).argmax())
        raise ValueError(f"{column.at(k)}, which is too large a number. Correct the cell.")
    return values


def _decimal_mark(column: Column, texts: list[str], usual: Collection[str]) -> str:
    """The column's own cells decide. Nothing is read as thousands on a guess."""
    own = column.marks
    if len(own) == 2:  # the rarer one will be refused
        return max(".,", key=lambda mark: sum(column.counts[t] for t in texts if mark in t))
    marks = own or usual
    mark = min(marks) if len(marks) == 1 else ""
    doubtful = {text for text in texts if not (mark and mark in text) and EITHER.fullmatch(text)}
    other = OTHER_MARK[mark or ","]
    if doubtful and not (own and any(other in text for text in set(texts) - doubtful)):
        raise ValueError(
            f"{column.at(column.first(doubtful))}, whose mark may set off decimals or thousands. "
            "Say which is the decimal mark: pass decimal='.' or decimal=','."
        )
    return mark or "."


def refuse_errors(column: Column) -> None:
    if errors := list(filter(SHEET_ERROR.fullmatch, column.words)):
        raise ValueError(
            f"{column.at(column.first(errors))}, a spreadsheet's error. "
            f"Correct the cell, or pass {column.options.marking(errors)}."
        )


def as_levels(column: Column, *, declared: bool) -> dict[Cell, Cell]:
    """The level that each value of a factor stands for. Unless declared, typos are refused."""
    seen: dict[str, Cell] = {}
    if not declared:
        refuse_errors(column)
        for cell, _ in column.counts.most_common():
            if (first := seen.setdefault(spelled(cell).casefold(), cell)) != cell:
                raise ValueError(
                    f"{column.at(column.first([cell]))}, and other rows hold {first!r}. "
                    "Spell them alike, or name the column in factors if they really differ."
                )
    # Codes such as 2 and 10 sort as numbers, and 2.0 is the same level as 2.
    coded = all(re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?", spelled(c)) for c in column.counts)
    return {cell: float(cell) if coded else spelled(cell) for cell in column.counts}
