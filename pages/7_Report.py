"""Hand an analysis over: a report, a saved file, code and draws."""

from pathlib import PureWindowsPath

import streamlit as st

from bivcore.comparison.findings import comparison_spec
from bivcore.export import code, formats, saved
from bivcore.export.report import report
from bivcore.reading.writer import source_of
from bivcore.shells import POSIX
from bivcore.ui import navigation, prior_use, results, shown
from bivcore.ui import widgets as w
from bivcore.ui.workspace import workspace
from bivcore.wording import prose
from bivcore.wording.answer import what_was_read

with navigation.page("Report and save"):
    result = results.need_fit(introduced=False)
    data, words = result.problem.data, workspace().words
    comparison = workspace().present_comparison
    if workspace().stale:
        comparison = workspace().comparison_for(data, comparison_spec(result.problem.spec))
    analysis = workspace().analysis(result, comparison)
    if comparison is None:
        results.introduce(result)
    else:
        w.aside(what_was_read(data) + " " + prose.averaged_sentence(analysis))
        prior_use.in_average(comparison)
        results.flag_if_stale()
    shown.judge(analysis)
    first, second, third = st.columns(3, border=True)
    with first:
        w.download("Download the report", lambda: report(analysis, words), "report.html", type="primary")
        st.caption(
            "One HTML file that opens offline and prints well. "
            "It opens with the answer, averaged over the models if you have compared them."
        )
    with second, w.refusals():
        workspace().keep("savable", (result, comparison), lambda: saved.require_savable(analysis))
        w.download("Save the analysis", lambda: saved.save(analysis), "analysis.bivcore")
        st.caption(
            "The data, settings, fit and comparison in one file. To reopen it, upload it as you would a data file."
        )
    with third, st.container(horizontal=True):
        w.download("Draws as CSV", lambda: formats.to_csv(formats.draws_frame(result)), "draws.csv")
        hint = '`arviz.convert_to_dataset(dict(numpy.load("draws.npz")))`'
        w.download("For ArviZ", lambda: formats.draws_npz(result), "draws.npz", help=hint)
        st.caption("The sampled values of one model's parameters, for further work in R or Python.")

    st.subheader("Methods paragraph", anchor=False)
    paragraph, references = prose.methods_paragraph(analysis)
    w.paragraph(paragraph)
    w.aside("\n".join(references))

    st.subheader("Show the code", anchor=False)
    both = " Each gives the averaged answer first, and then one model alone." if comparison else ""
    st.caption("The commands or the script reproduce this result exactly, when run beside the data file." + both)
    script = w.kept(analysis, code.script)
    commands = w.kept(analysis, code.commands)
    shell = w.view("Shell", list(commands)) if len(set(commands.values())) > 1 else POSIX
    st.code(commands[shell], "bash", wrap_lines=True)
    if len(commands) == 1:
        st.caption("A name here holds a sign that Windows shells cannot be given safely. On Windows, use the script.")
    st.code(script, "python")
    with st.container(horizontal=True):
        source = workspace().keep("source", data, lambda: source_of(data))
        w.download("The script", script, "analysis.py")
        w.download("The data file", lambda: source.content, PureWindowsPath(source.name).name, key="data file")
