"""What every section of a settings file shares: strict keys, and errors that give the key's path."""

import re
import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    model_validator,
)

from fleetabm.errors import InputError, suggestion
from fleetabm.inputs.paths import named_files
from fleetabm.inputs.text import read_bytes, read_text

# Of every kind of TOML file. One that states none is of format 1.
FORMAT_VERSION = 1

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Year = Annotated[int, Field(ge=0, le=9000)]
ByMonth = Annotated[list[NotNegative], Field(min_length=12, max_length=12)]
Names = Annotated[list[str], Field(min_length=1)]

# How far a sum of shares may lie from 1.
SUM_TOLERANCE = 1e-6

# In double quotes, TOML has already made a tab of the \t in "data\trips.csv".
_BACKSLASHES = str.maketrans({"\\": "/", "\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t"})
_COMMENT_OR_STRING = re.compile(r"""#.*|"{3}(?s:\\.|[^\\])*?"{3}|'{3}(?s:.*?)'{3}|'[^'\n]*'|"((?:\\.|[^"\\\n])*)\"""")
_ESCAPE = re.compile(r'\\(?:["\\bfnrt]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})')


def _keyed_by_year(values: dict[str, float]) -> dict[str, float]:
    if not values or not all(year.isdecimal() for year in values):
        raise InputError("give one number, or numbers by the year they start in, such as { 2005 = 1.0, 2010 = 1.2 }.")
    return values


# One number, or a number from each of some years on. The earliest also holds before its year.
ByYear = Annotated[
    Annotated[NotNegative, Tag("<single>")]
    | Annotated[
        dict[str, NotNegative],
        BeforeValidator(lambda values: {str(year): value for year, value in values.items()}),
        AfterValidator(_keyed_by_year),
        Tag("<by year>"),
    ],
    Discriminator(lambda value: "<by year>" if isinstance(value, Mapping) else "<single>"),
]


def one_of(names: object) -> BeforeValidator:
    """The validator of a `Literal` of names, which answers a misspelling with the nearest."""

    def validate(value: object) -> object:
        if value not in get_args(names):
            raise InputError(f"'{value}' is unknown. {suggestion(str(value), get_args(names))}")
        return value

    return BeforeValidator(validate)


def in_year(value: ByYear, year: int) -> float:
    if not isinstance(value, dict):
        return value
    begun = [first for first in value if int(first) <= year]
    return value[max(begun, key=int) if begun else min(value, key=int)]


def in_scope(names: Collection[str] | None, name: str | None) -> bool:
    """Whether a list that limits a setting takes this name in. No list takes in all."""
    return names is None or name in names


def file_hash(path: Path) -> str:
    """Of a file's bytes, or of those of each file in a folder or pattern."""
    hashes = [sha256(read_bytes(file)).hexdigest() for file, _ in named_files(path)]
    return hashes[0] if len(hashes) == 1 else sha256(" ".join(hashes).encode()).hexdigest()


@dataclass
class Files:
    """Finds the files that a settings file names, and keeps their hashes."""

    folder: Path = field(default_factory=Path)
    hashes: dict[str, str] = field(default_factory=dict)
    # Whether the data frames come from a scenario that was checked. Reading them again is most of a check's time.
    tables_checked: bool = False
    # Or else the ids of those that do.
    checked_ids: frozenset[int] = frozenset()

    def already_checked(self, table: object) -> bool:
        return self.tables_checked or id(table) in self.checked_ids

    def path_of(self, name: str | Path) -> Path:
        """A file that was written on Windows must open elsewhere too."""
        return self.folder / str(name).translate(_BACKSLASHES)

    def find(self, name: str | Path) -> Path:
        """The path that a name means. That of a table may be a folder or a pattern, or end in #SHEET."""
        path = self.path_of(name)
        if not all(file.is_file() for file, _ in named_files(path)):
            raise InputError(f"there is no file '{path}'. A relative path starts from the folder of the TOML file.")
        self.hashes[str(name)] = file_hash(path)
        return path


class Section(BaseModel):
    """A table of a TOML file.

    In a scenario, the docstrings of a section and of its keys are the text of docs/scenario-reference.md. A key's may
    end "Default: ...", where its value does not say what happens without it. A `ClassVar` in lower case is a key that
    is replaced by others as the file is read.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, arbitrary_types_allowed=True)

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, data: Any) -> Any:
        for name in data if isinstance(data, Mapping) else ():
            if name not in cls.model_fields:
                known = [*cls.model_fields, *sorted(key for key in cls.__class_vars__ if key.islower() and key != name)]
                raise InputError(f"unknown key '{name}'. {suggestion(str(name), known)}")
        return data

    @classmethod
    def checked(cls, data: Mapping[str, Any], source: str, files: Files | None = None) -> Self:
        """Validate `data` in full. `source` names it in an error."""
        return cls.validated(data, source, files or Files())

    @classmethod
    def validated(cls, data: Mapping[str, Any], source: str, files: Files) -> Self:
        """The schema's checks alone, without what a subclass adds to `checked`."""
        try:
            return cls.model_validate(data, context=files)
        except ValidationError as error:
            raise InputError("\n".join(f"{source}: {_describe(fault)}" for fault in error.errors())) from None


def _describe(fault: Mapping[str, Any]) -> str:
    # Parts in angle brackets are the tags of unions, which the user never wrote.
    path = ".".join(str(part) for part in fault["loc"] if not str(part).startswith("<"))
    if fault["type"] == "missing":
        return f"the key '{path}' is missing. Add it."
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    elif fault["type"] in ("model_type", "dict_type"):
        cause = f"this should be a table of keys, not {fault['input']!r:.60}."
    else:
        cause = f"{fault['msg'].replace('Input', 'this', 1)}, not {fault['input']!r:.60}."
    return f"{path}: {cause}" if path else cause


def require_known(place: str, what: str, names: Iterable[str], known: Iterable[str]) -> None:
    """Refuse a name that refers to nothing."""
    known = dict.fromkeys(known)
    for name in names:
        if name not in known:
            raise InputError(f"{place}: there is no {what} '{name}'. {suggestion(name, known)}")


def read_toml(path: Path) -> dict[str, Any]:
    """The contents of a TOML file."""
    try:
        keys = tomllib.loads(_COMMENT_OR_STRING.sub(_with_plain_backslashes, read_text(path)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Put text in quotes, a Windows path in 'single quotes', "
            "and write decimals with a point."
        ) from None
    require_format(keys, str(path))
    return keys


def require_format(keys: Mapping[str, Any], source: str) -> None:
    """Refuse settings of a later format as such, before any of their keys is called unknown."""
    if (version := keys.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(
            f"{source} has format_version {version!r}, and this fleetabm reads {FORMAT_VERSION}. Upgrade fleetabm."
        )


def _with_plain_backslashes(found: re.Match[str]) -> str:
    """A Windows path in double quotes, which would be an error in TOML, is taken as it is written."""
    return found[0].replace("\\", "\\\\") if "\\" in _ESCAPE.sub("", found[1] or "") else found[0]


def amount_in(value: ByYear, years: Iterable[int]) -> str:
    """A value's range over some years, in words."""
    values = [in_year(value, year) for year in years]
    return " to ".join(f"{each:,.10g}" for each in sorted({min(values), max(values)}))
