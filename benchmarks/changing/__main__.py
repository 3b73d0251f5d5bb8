"""Amendments, adaptive pairs and stopping, by simulation: `python -m benchmarks.changing`."""

from benchmarks.changing import amending, pairing, stopping
from benchmarks.page import write_section


def main() -> None:
    write_section(
        "designs",
        "A study that changes",
        "OPENBLAS_NUM_THREADS=1 python -m benchmarks.changing",
        "All listeners are simulated. Ratings vary as `plan` assumes for a five-point scale, but "
        "are not rounded. Who hears what, the choice of pairs and the scoring are the product's "
        "own code.",
        amending.section(),
        pairing.section(),
        stopping.section(),
    )


if __name__ == "__main__":
    main()
