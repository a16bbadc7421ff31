"""What reading a set of tables finds, and where each field stands."""

from collections.abc import Callable

from stockade.files.draft import Doubt, Draft, SheetAccount
from stockade.files.faults import remark
from stockade.files.tables.mapping import Mapping
from stockade.model.errors import FieldPath, Violation

Locator = Callable[[FieldPath], str | None]

_MOST_FAULTS = 1000
# A suggestion scans every id, so thousands of them would take quadratic time.
_FAULTS_WITH_SUGGESTIONS = 25


class Findings:
    """A locator gives the place of the paths that it knows. Later ones are asked first."""

    def __init__(self, place: str) -> None:
        self.place = place
        self.locators: list[Locator] = []
        self.stand_ins: set[FieldPath] = set()
        self.two_way: set[int] = set()
        self.mapping = Mapping()
        self.guessed_sheets: set[str] = set()
        self.doubts: list[Doubt] = []
        self.warnings: list[Violation] = []
        self.accounts: list[SheetAccount] = []
        self.kinds: dict[str, str] = {}
        self._violations: list[Violation] = []
        self._notices: dict[Violation, None] = {}
        self._unlisted = 0

    @property
    def suggesting(self) -> bool:
        return len(self._violations) < _FAULTS_WITH_SUGGESTIONS

    @property
    def ruined(self) -> bool:
        return () in self.stand_ins

    def fault(self, place: str, message: str, path: FieldPath = (), entity: str = "") -> None:
        """An empty message adds nothing to one already given, and only marks the path."""
        if path:
            self.stand_ins.add(path)
        if len(self._violations) >= _MOST_FAULTS:
            self._unlisted += 1
        elif message:
            self._violations.append(Violation(path, entity, message, place))

    def ruin(self, place: str, message: str) -> None:
        """A fault that loses a whole table, after which validation would only mislead."""
        self.fault(place, message)
        self.stand_ins.add(())

    def notice(self, place: str, message: str) -> None:
        self._notices[remark(place, message)] = None

    def warn(self, place: str, message: str) -> None:
        """For what was assumed and may change the answer. Results repeat it."""
        if (warning := remark(place, message)) not in self.warnings[-10:]:
            self.warnings.append(warning)

    def draft(self, document: object, node_named: Callable[[str], str | None] = str) -> Draft:
        violations = list(self._violations)
        if self._unlisted:
            violations.append(remark(self.place, f"{self._unlisted:,} more faults are not listed"))
        return Draft(
            document,
            self._place_of,
            violations,
            list(self._notices),
            self.stand_ins,
            self.two_way,
            self.warnings,
            self.doubts,
            self.accounts,
            node_named,
            self.kinds,
        )

    def _place_of(self, path: FieldPath) -> str:
        return next(filter(None, (locate(path) for locate in reversed(self.locators))), self.place)
