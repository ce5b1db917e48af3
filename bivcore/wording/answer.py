"""The answer in a few sentences, which every page, report and printout opens with."""

from typing import NamedTuple

from bivcore.analysis.analysis import Analysis
from bivcore.analysis.findings import main_findings
from bivcore.analysis.subject import Subject, subject_of
from bivcore.checks.verdict import REMARKS, Verdict
from bivcore.comparison.finding import Finding
from bivcore.data.sample import Sample
from bivcore.errors import Notice
from bivcore.wording.differences import covariate_headline, unasked_differences
from bivcore.wording.effects import effect_findings
from bivcore.wording.headline import headline
from bivcore.wording.lead import Headline
from bivcore.wording.lives import life_findings, mode_findings


def findings_of(analysis: Analysis) -> list[Finding]:
    """How long they last, what was found of the curve and the dependence, and the effects."""
    return [*life_findings(analysis), *mode_findings(analysis), *main_findings(analysis), *effect_findings(analysis)]


class Opening(NamedTuple):
    verdict: Verdict
    notices: list[Notice]
    findings: list[Finding]
    headline: Headline

    @property
    def rest(self) -> list[Finding]:
        """The findings but for those that the headline gives whole: the first on each of its topics."""
        given = [next((each for each in self.findings if each.topic == topic), None) for topic in self.headline.topics]
        return [each for each in self.findings if each not in given]

    def lines(self) -> list[str]:
        """As plain text. A verdict that is not good goes before the answer that it qualifies."""
        lead = [self.headline.sentence, *("  " + figure.words() for figure in self.headline.figures), ""]
        rest = [line for finding in self.rest for line in (finding.question, "  " + finding.words)]
        warnings = ["- " + notice.message for notice in self.notices if notice.code not in REMARKS]
        remarks = ["- " + notice.message for notice in self.notices if notice.code in REMARKS]
        judged = [self.verdict.message, *warnings, ""]
        first = [*lead, *judged] if self.verdict.level == "good" else [*judged, *lead]
        return [*first, *rest, *([""] if remarks else []), *remarks]


def opening(analysis: Analysis, about: str | None = None) -> Opening:
    """`about` is as for `subject_of`."""
    (life, *others), stated = findings_of(analysis), unasked_differences(analysis)
    subject = subject_of(analysis, [each.difference for each in stated], about)
    if isinstance(subject, Subject):
        lead = headline(analysis, subject)
    else:
        unasked = (each.headline for each in stated if each.difference is subject)
        lead = next(unasked, None) or covariate_headline(analysis, subject)
    return Opening(analysis.verdict, analysis.warnings, [life, *(each.finding for each in stated), *others], lead)


def what_was_read(data: Sample) -> str:
    return f"{data.file_name}: " + data.sentence() if data.source else data.sentence()
