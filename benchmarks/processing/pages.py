"""Balance and coverage of a MUSHRA test whose 20 systems are rated four to a page."""

import json
from collections import Counter
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.page import table, write_section
from harness.design.blocks import Blocks
from harness.statistics.differences import compare_systems
from harness.statistics.means import Estimate, mean_rating
from harness.statistics.sample import Sample
from harness.study.loading import load_study
from synth.arrays import Floats, Indices

SYSTEMS, PER_PAGE = 20, 4
LISTENERS, ITEMS = 30, 20
STUDIES = 60
TRUTHS = np.linspace(30, 70, SYSTEMS)
# Standard deviations, in points of the scale from 0 to 100.
LISTENER_SD, ITEM_SD, LISTENER_BY_SYSTEM_SD, ITEM_BY_SYSTEM_SD, NOISE_SD = 8, 5, 4, 5, 10


@dataclass(frozen=True)
class Company:
    """How the other systems on a page shift a rating."""

    contrast: float = 0
    """The points that a rating loses for each point by which its company is above the average."""
    page_sd: float = 0
    """Of a random shift that the ratings of one listener's page share."""


COMPANIES = {
    "None": Company(),
    "Contrast of 0.3": Company(contrast=0.3),
    "Assimilation of 0.3": Company(contrast=-0.3),
    "A random shift of each page, SD 6": Company(page_sd=6),
    "Contrast of 0.5 and the random shift": Company(contrast=0.5, page_sd=6),
}


def scheduled_pages(folder: Path, listeners: int = LISTENERS) -> Indices:
    """Return the systems that a real study puts on each page, by listener and item."""
    (folder / "items.csv").write_text("id\n" + "".join(f"{item}\n" for item in range(ITEMS)))
    test = {"id": "t", "protocol": "mushra", "items": "items.csv", "per_page": PER_PAGE}
    systems = {f"s{number}": {} for number in range(SYSTEMS)}
    study = {"title": "Pages", "systems": systems, "tests": [test]}
    (folder / "study.yaml").write_text(json.dumps(study))
    blocks = Blocks(load_study(folder))
    pages = np.empty((listeners, ITEMS, PER_PAGE), int)
    for listener in range(listeners):
        for assignment in blocks.assignments(listener % blocks.count)["t"]:
            numbers = [int(name.removeprefix("s")) for name in assignment.systems]
            pages[listener, int(assignment.item.id)] = numbers
    return pages


def draw_ratings(pages: Indices, company: Company, random: np.random.Generator) -> Sample:
    """Simulate one study, with new listeners and items, and the systems in a new order.

    The sample's system codes are ranks in `TRUTHS`.
    """
    system = random.permutation(SYSTEMS)[pages]
    listener, item, _ = np.indices(pages.shape)
    quality = TRUTHS[system] + random.normal(0, ITEM_BY_SYSTEM_SD, (ITEMS, SYSTEMS))[item, system]
    of_others = (quality.sum(axis=2, keepdims=True) - quality) / (PER_PAGE - 1)
    ratings = (
        quality
        - company.contrast * (of_others - TRUTHS.mean())
        + random.normal(0, company.page_sd, pages.shape[:2])[listener, item]
        + random.normal(0, LISTENER_SD, len(pages))[listener]
        + random.normal(0, ITEM_SD, ITEMS)[item]
        + random.normal(0, LISTENER_BY_SYSTEM_SD, (len(pages), SYSTEMS))[listener, system]
        + random.normal(0, NOISE_SD, pages.shape)
    )
    return Sample(
        score=ratings.ravel(),
        out_of=np.ones(ratings.size),
        system=system.ravel(),
        listener=listener.ravel(),
        item=item.ravel(),
    )


def coverage(pages: Indices, company: Company, studies: int) -> Floats:
    """Return the shares of means and of differences whose intervals hold the truth."""
    random = np.random.default_rng(1)
    means, differences = [], []
    for _ in range(studies):
        sample = draw_ratings(pages, company, random)
        for system, truth in enumerate(TRUTHS):
            means.append(_holds(mean_rating(sample[sample.system == system]), truth))
        for (a, b), difference in compare_systems(sample, main=True).differences.items():
            differences.append(_holds(difference, TRUTHS[a] - TRUTHS[b]))
    return np.array([np.mean(means), np.mean(differences)])


def _holds(estimate: Estimate, truth: float) -> bool:
    return estimate.low <= truth <= estimate.high


def _balance(pages: Indices) -> str:
    """Say how evenly the systems and their pairs came."""
    flat = pages.reshape(-1, PER_PAGE)
    ratings = np.bincount(flat.ravel())
    meetings = Counter(pair for page in flat for pair in combinations(sorted(page), 2))
    by_listener = [np.bincount(heard.ravel(), minlength=SYSTEMS) for heard in pages]
    return (
        f"Each system is rated {ratings.min()} to {ratings.max()} times, and {np.min(by_listener)} "
        f"to {np.max(by_listener)} times by one listener. All {len(meetings)} pairs meet, each on "
        f"{min(meetings.values())} to {max(meetings.values())} of the {len(flat)} pages."
    )


def main() -> None:
    with TemporaryDirectory() as scratch:
        pages = scheduled_pages(Path(scratch))
    rows = [
        [name, *(f"{share:.1%}" for share in coverage(pages, company, STUDIES))]
        for name, company in COMPANIES.items()
    ]
    method = (
        f"No person took part. {LISTENERS} simulated listeners rate {ITEMS} items, on the pages "
        f"that a study of {SYSTEMS} systems with `per_page: {PER_PAGE}` and no reference gives "
        f"them. {_balance(pages)}\n\n"
        f"The true means are evenly spread from {TRUTHS[0]:g} to {TRUTHS[-1]:g}. The standard "
        f"deviations are {LISTENER_SD} for listeners, {ITEM_SD} for items, {LISTENER_BY_SYSTEM_SD} "
        f"and {ITEM_BY_SYSTEM_SD} for their interactions with the system, and {NOISE_SD} for "
        "noise. Ratings are not cut to the scale. "
        "With a contrast of 0.3, a rating falls by 0.3 points "
        "for each point by which the mean of the other systems on its page is above average, and "
        f"with assimilation it rises. Each row has {STUDIES} studies, and the truth is a system's "
        "mean with no effect of company."
    )
    header = [
        "Effect of the company",
        "95% intervals of means that hold the truth",
        "…of differences",
    ]
    command = "python -m benchmarks.processing.pages"
    write_section("designs", "MUSHRA in pages", command, method, table(header, rows))


if __name__ == "__main__":
    main()
