"""The manual names all that is public, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

import fleetabm
from fleetabm.experiment.behaviour import MEANINGS
from fleetabm.fleet.spans import SPANS
from fleetabm.inputs.assessments.quantities import QUANTITIES
from fleetabm.inputs.logbooks.roles import ROLES
from fleetabm.management.advice.assessment import Estimates
from fleetabm.management.advice.briefing import Briefing
from fleetabm.management.steering.prospects import Prospects, StockProspects
from fleetabm.study.closure import Part
from fleetabm.study.specification import FitSpecification

ROOT = Path(__file__).parents[2]
NAMED = {
    "python.md": fleetabm.__all__,
    "management.md": [*Briefing.__annotations__, *Estimates.__annotations__],
    "steering.md": [*Prospects.__annotations__, *StockProspects.__annotations__],
    "assessments.md": QUANTITIES.keys() - {"residual_mortality", "predation_mortality"},
    "closure-study.md": Part.model_fields,
    "fitting.md": [
        *FitSpecification.model_fields,
        *(role for kind, roles in ROLES.items() if kind != "logbook" for role in roles),
    ],
    "decisions.md": [term for terms in MEANINGS.values() for term in terms] + [f"{stem}_N" for stem in SPANS],
}


@pytest.mark.parametrize("name", NAMED)
def test_a_page_names_all_of_its_subject(pages, name):
    quoted = re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", pages[ROOT / "docs" / name])))
    assert not set(NAMED[name]) - set(quoted)


def test_every_link_leads_somewhere(pages):
    def anchors(text):
        headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?ms)^```.*?^```", "", text))
        return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]

    known, broken = {path: anchors(text) for path, text in pages.items()}, []
    for path, text in pages.items():
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            # Of two like headings, a link could mean either.
            if not target.exists() or (anchor and known[target].count(anchor) != 1):
                broken.append(f"{path.name}: {file}#{anchor}")
    assert not broken


def test_the_readme_leads_to_every_page(pages):
    linked = {ROOT / file for file in re.findall(r"\]\(([^)#\s]+)", pages[ROOT / "README.md"])}
    assert not {path for path in pages if path.parent != ROOT} - linked


def test_a_page_that_the_source_names_exists():
    files = [path for folder in ("fleetabm", "scenarios", "estimation") for path in (ROOT / folder).rglob("*")]
    texts = [path.read_text(encoding="utf-8") for path in files if path.suffix in (".py", ".toml", ".html")]
    named = set(re.findall(r"docs/[\w/-]+\.md", " ".join(texts)))
    assert named and not [name for name in named if not (ROOT / name).is_file()]


def test_no_example_hides_from_the_tests_by_being_indented(pages):
    prose = {path.name: re.sub(r"(?ms)^ *```.*?^ *```", "", text) for path, text in pages.items()}
    assert not [name for name, text in prose.items() if re.search(r"\n\n    \S|~~~", text)]
