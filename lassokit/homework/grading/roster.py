"""Finding a student's row in a gradebook's export."""

import itertools
import re
from collections import defaultdict

from lassokit.homework.grading.names import id_key, name_key, words_of
from lassokit.homework.grading.sheets import Sheet, tidy
from lassokit.homework.grading.table import Person

ID_TITLES = {
    *("id", "sis user id", "sis login id", "integration id"),  # Canvas
    *("identifier", "id number", "email address"),  # Moodle
    *("username", "student id", "orgdefinedid", "sid", "email"),
}
NAME_TITLES = {"student", "name", "full name", "first name", "last name"}
PARTICIPANT = re.compile(r"([^\d#]\D*)(\d+)")  # "Participant 101", in any language


class Roster:
    """The students of an export. As titles may be in any language, a name may be in any cells."""

    def __init__(self, sheet: Sheet, target: int) -> None:
        self._sheet, titles = sheet, [*map(tidy, sheet.titles)]
        self._ids: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
        self._names: dict[str, set[int]] = defaultdict(set)
        self._has_names = bool(NAME_TITLES & set(titles))
        first = next(k for k, title in enumerate(titles) if title)
        # Canvas's "ID" is second, and Blackboard's "Username" third, in other languages too.
        own = {"canvas": ("id", first + 1), "blackboard": ("username", first + 2)}
        places = {s: titles.index(t) if t in titles else k for s, (t, k) in own.items()}
        if "id" not in titles and not re.search(r"\(\d+\)$", titles[target]):
            del places["canvas"]
        if "username" not in titles and "|" not in titles[target]:
            del places["blackboard"]
        moodle = titles.index("identifier") if "identifier" in titles else first
        for row in sheet.rows:
            cells = [cell if k != target else "" for k, cell in enumerate(sheet.values(row))]
            for system, column in places.items():
                self._ids[system][id_key(sheet.get(row, column))].add(row)
            is_id = titles[moodle] not in ID_TITLES - {"identifier", "id"} | NAME_TITLES
            if is_id and (found := PARTICIPANT.fullmatch(sheet.get(row, moodle))):
                self._ids["moodle"][id_key(found[2])].add(row)
            for title, cell in zip(titles, cells):
                if title in ID_TITLES and cell:
                    self._ids["any"][id_key(cell)].add(row)
            self._add_names(row, titles, cells)

    def rows_of(self, person: Person) -> set[int]:
        system = person.origin.system if person.origin else ""
        if person.origin and system == "blackboard" and not person.name:
            # With no receipt, the username may begin at an earlier underscore than we took it to.
            words = person.origin.person.split("_")
            for username in ("_".join(words[k:]) for k in range(1, len(words))):
                rows = self._ids.get(system, {}).get(id_key(username))
                if rows and username.endswith(f"_{person.id}"):
                    return rows
        if person.id and system in self._ids:
            rows = self._exact(self._ids[system].get(id_key(person.id), set()), person.id)
            if rows or not person.has_typed_id:
                return rows  # a namesake with another id is somebody else
        # The system's own number may equal a university's by chance. A typed id is meant.
        is_internal = system in ("canvas", "moodle", "brightspace") and not person.has_typed_id
        id_ = person.id or re.sub(r"(?i)[ _-]hw\d+$", "", person.student)
        by_id = self._exact(self._ids["any"].get(id_key(id_), set()), id_)
        by_name = self._names.get(name_key(person.name or person.student), set())
        if is_internal and (self._has_names or by_name or system != "brightspace"):
            by_id &= by_name
        elif by_name and not person.has_typed_id:
            by_id = by_id & by_name or (by_id and by_id | by_name)  # if they disagree, say so
        return by_id or by_name

    def _add_names(self, row: int, titles: list[str], cells: list[str]) -> None:
        pairs = [(a, b) for a, b in itertools.pairwise(cells) if a and b]
        named = dict(zip(titles, cells))
        pairs.append((named.get("first name", ""), named.get("last name", "")))
        whole = [cell for title, cell in named.items() if title in ("student", "name", "full name")]
        for text in [*cells, *(f"{a} {b}" for pair in pairs for a, b in (pair, pair[::-1]))]:
            words = words_of(text)
            if words and (len(words) > 1 or text in whole):
                self._names[name_key(text)].add(row)
                self._names["".join(words)].add(row)  # as Canvas writes it, and Chinese

    def _exact(self, rows: set[int], id_: str) -> set[int]:
        """Leading zeros decide only between rows that differ in nothing else."""
        return {row for row in rows if id_ in self._sheet.values(row)} or rows
