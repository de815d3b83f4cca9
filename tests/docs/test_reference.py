"""The scenario reference is what the schema gives, and leaves nothing out."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from fleetabm.scenario.section import Section


@pytest.fixture(scope="module")
def generator():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "docs" / "generate_reference.py")))


@pytest.fixture(scope="module")
def text(generator):
    return generator.reference()


def test_the_page_is_up_to_date(generator, text):
    assert generator.PAGE.read_text(encoding="utf-8") == text, "Run: python docs/generate_reference.py"


def test_every_section_key_and_column_has_a_meaning(generator, text):
    assert not re.findall(r"(?m)^\| (`\S+`).*\| +\|$", text)
    assert not [name for name in generator.TITLES if not generator.sections()[name].__doc__]


def derived(section):
    return {found for each in section.__subclasses__() for found in (each, *derived(each))}


def test_every_key_of_the_schema_stands_in_its_section_or_in_one_that_it_links_to(generator, text):
    under = dict(re.findall(r"(?ms)^### (.*?)\n(.*?)(?=^#)", text + "#"))
    sections = [each for each in derived(Section) if each.__module__.startswith("fleetabm.scenario.")]
    for section in (each for each in sections if not derived(each) or each.__name__ in generator.TITLES):
        own = under[generator.TITLES[section.__name__]]
        linked = re.findall(r"\[([^\]]+)\]\(#", own.partition("| Key")[0])
        rows = own + "".join(under[title[0].upper() + title[1:]] for title in linked)
        rows += under["Rule"] * (section.__name__ in ("Limit", "VesselRule"))
        missing = section.model_fields.keys() - re.findall(r"(?m)^\| `(\w+)`", rows) - {"kind"}
        assert missing == ({"procedure"} if section.__name__ == "Limit" else set()), section


@pytest.mark.parametrize(
    "row",
    [
        "| `steepness` | number > 0.2 and ≤ 1 | required |",
        "| `per_km` | number ≥ 0, by year | 0 |",
        "| `catchability_by_month` | by stock: list of 12 numbers ≥ 0 | 1 |",
        "| `when_used_up` | `stop` or `fish-on` | `stop` |",
        "| `trip_days` | number > 0 and ≤ 366 | required |",
        "| `month` | whole number from 1 to 12 | 1 |",
        "| `policy` | `follow-stock`, `most-profit` or `file.py:function` |  |",
        "| `like` | text |  |",
    ],
)
def test_types_ranges_and_defaults_are_the_schemas(text, row):
    assert row in text
