"""What can be taken away from the Compare page: the study, the report, the rows and the script."""

from collections.abc import Mapping, Sequence

import streamlit as st

from mvu_app import questions, session
from mvu_app.downloads import download_panel
from mvu_app.downloads.snippet import script
from mvu_app.downloads.study_file import save_study_button
from mvu_app.upload import upload_of
from mvu_engine.comparison import OWN_TITLE, OwnResult, Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain import Stability
from mvu_engine.study.report import study_report


def offer(data: Dataset, results: Mapping[str, Result], stability: Sequence[Stability]) -> None:
    """The button for the report, which opens as the panels now are, and the menu."""
    upload, shown, study = upload_of(data), list(results.values()), session.study()
    questions.view_of(data)  # On any tab, the link has the colouring.

    def report() -> str:
        code = script(data, _comparison(shown, stability), upload, "embedding.csv")
        seen = study.copy()
        seen.data, seen.results = data, shown
        return study_report(seen, stability=stability, script=code)

    st.download_button(
        "Save report",
        report,
        "report.html",
        "text/html",
        key="download_report",
        help="One HTML file that opens offline, with the pictures, scores and verdict. "
        "It contains your rows.",
        disabled=not any(result.scores for result in shown),
        on_click="ignore",
    )
    offer_embeddings(data, results)


def offer_embeddings(data: Dataset, results: Mapping[str, Result]) -> None:
    """The embeddings as their estimators return them, so that the script reproduces them."""
    save_study_button("download_study")
    done = {
        title: result.embedding
        for title, result in results.items()
        if result.embedding is not None and not isinstance(result, OwnResult)
    }
    runs = {title: run for title in done if (run := results[title].run)}
    download_panel(data, done, snippet=runs, key="compare", with_study=False)


def _comparison(results: Sequence[Result], stability: Sequence[Stability]) -> str:
    """Python that goes on from ``data`` to the scores and the verdict."""
    lines = ["from mvu_engine import explain", "", "study = Study(data)"]
    for result in (result for result in results if result.scores):
        if isinstance(result, OwnResult):
            title = f", {result.method!r}" * (result.method != OWN_TITLE)
            lines.append(f"study.add_columns({list(result.columns)!r}{title})")
        elif result.run:
            lines.append(f"study.add({str(result.run)!r})")
    lines.append("print(study.scores())")
    findings = "study.verdict()"
    if stability:
        lines.append(
            "checks = [explain.check_stability(data, r.run) for r in study.results if r.run]"
        )
        findings = "explain.verdict(data, study.results, checks)"
    lines += [f"for finding in {findings}:", '    print(f"{finding.topic}. {finding.text}")']
    return "\n".join(lines)
