"""The manual names the whole public interface, its links lead somewhere and its limits are true."""

import re
from pathlib import Path

import pytest

import symbolic_pmm as pmm
from symbolic_pmm import cli, limits
from symbolic_pmm.models.random_input import MOST_ENVIRONMENTS
from symbolic_pmm.models.season_input import MOST_SEASONS
from symbolic_pmm.writers.findings import LONGEST_FORMULA

ROOT = Path(__file__).parent.parent
PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def prose(page):
    return re.sub(r"```.*?```", "", page, flags=re.DOTALL)


def test_every_public_name_is_in_the_manual():
    quoted = " ".join(x for page in PAGES.values() for x in re.findall("`([^`]+)`", prose(page)))
    public = {*pmm.__all__, *cli.COMMANDS}
    for module in (pmm.life_history, pmm.perturbation, pmm.transients, pmm.plot):
        public.update(module.__all__)
    for model in [*map(pmm.example, pmm.example_names()), pmm.TwoSex([1], [1], [], [])]:
        public.update(dir(model))
    for kind in (pmm.SizeClass, pmm.ContinuousRandomModel, pmm.ContinuousAgeModel):
        public.update(dir(kind))
    missing = {name for name in public if name[0] != "_"} - set(re.findall(r"\w+", quoted))
    assert not missing


@pytest.mark.parametrize("path", sorted(PAGES), ids=lambda path: path.name)
def test_links_lead_to_a_heading_or_a_file(path):
    for file, anchor in re.findall(r"\]\(([\w./]*)(?:#([\w-]+))?\)", prose(PAGES[path])):
        target = path.parent / file if file else path
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", prose(PAGES[target]).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).replace(" ", "-") for x in headings]


@pytest.mark.parametrize(
    ("row", "limit"),
    [
        ("stages", limits.STAGES),
        ("seasons", MOST_SEASONS),
        ("environments", MOST_ENVIRONMENTS),
        ("characters in an expression", limits.EXPRESSION_LENGTH),
        ("depth of brackets, powers and functions", limits.NESTING),
        ("a numeric exponent", limits.EXPONENT),
        ("digits in a number", limits.NUMBER_DIGITS),
        ("a file", limits.FILE_BYTES),
        ("a workbook, unpacked", limits.WORKBOOK_BYTES),
        ("an `.RData` file, unpacked", limits.DATABASE_BYTES),
        ("cells in a table", limits.TABLE_CELLS),
        ("digits in a report or a threshold check", limits.DIGITS),
        ("symbols, numbers and operations in a formula", limits.FORMULA_SIZE),
        ("the same, in a report", LONGEST_FORMULA),
        ("terms of an expanded polynomial", limits.POLYNOMIAL_TERMS),
        ("steps of an exact projection", limits.STEPS),
    ],
)
def test_the_stated_limits_are_the_real_ones(row, limit):
    stated = dict(re.findall(r"^\| (.*) \| (.*) \|$", PAGES[ROOT / "docs/limits.md"], re.MULTILINE))
    assert int(stated[row].replace(" MB", "000000").replace(",", "")) == limit
