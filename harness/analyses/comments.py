"""What did listeners type about each clip?"""

from harness.analyses.base import Analysis, Estimates, SectionAnswers
from harness.analyses.frames import Frames
from harness.analyses.section import Section
from harness.core.prose import printed_listener
from harness.presentation.document import Presentation
from harness.presentation.tables import Cell, Table


class Comments(Analysis):
    """The analysis that lists listeners' free-text comments, by system and item."""

    LISTS = ("comments",)

    def applies(self, section: Section) -> bool:
        return section.measure.kind == "comment"

    def estimate(self, answers: SectionAnswers) -> Frames:
        typed = answers.rows[answers.rows["response"].str.strip() != ""]
        comments = typed[["system", "item", "listener"]].assign(text=typed["response"])
        return {"comments": comments.sort_values(["system", "item"])}

    def present(self, estimates: Estimates) -> Presentation:
        section = estimates.section
        rows = []
        for comment in estimates.rows("comments"):
            system = section.naming.name(comment.system)
            texts = (system, comment.item, printed_listener(comment.listener), comment.text)
            rows.append([Cell(text) for text in texts])
        if not rows:
            return Presentation(remarks=["Nobody wrote a comment."])
        columns = ["system", "item", "listener", "comment"]
        table = Table(section.table_title("comments"), columns, rows, stubs=len(columns))
        return Presentation(listings=[table])
