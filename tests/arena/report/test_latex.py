"""The report's tables in LaTeX."""

import shutil
import subprocess

import pytest

from awesome_marl.arena.report._latex import latex


def test_latex_keeps_labels_as_text():
    assert latex([["Policy", "95%"], ["[a_b]\\$", "1"]]).split("\n")[2:5] == [
        r"Policy & 95\% \\",
        r"\midrule",
        r"{[}a\_b]\textbackslash{}\$ & 1 \\",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex and booktabs")
def test_latex_tables_compile_and_fit_the_page(tmp_path):
    sweep = "q_learning(epsilon=Exponential(start=1, decay=4e-06), learning_rate=0.05, memory=1)"
    labels = ["ε-greedy ≤ Ω", 'é ł 学習 😀 "x"', sweep, "W" * 70, "a_b & {c}$"]
    games = [f"random_general_sum(actions=[3, 3], seed={it})" for it in range(9)]
    tables = [
        [["Policy", *games], *([it, *["0.123"] * 9] for it in labels)],
        [["Policy", "Less", "Interval"], *([it, it, "-0.123 to +0.456"] for it in labels)],
    ]
    body = "\n".join(f"\\noindent\n{latex(rows)}" for rows in tables)
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "paper.tex"]
    made = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert made.returncode == 0 and "Overfull \\hbox" not in made.stdout, made.stdout
    assert r"$\varepsilon$" in body
