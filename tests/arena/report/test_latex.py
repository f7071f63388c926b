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


def test_characters_are_not_joined_into_others():
    assert r"a-{}-{}-b !{}` '{}' & -0.5 \\" in latex([["Policy", "x"], ["a---b !` ''", "-0.5"]])


def test_a_number_stays_on_one_line_with_its_margin():
    labels = ["a_long_label_" * 5 + str(it) for it in range(6)]
    text = latex([["Policy", *labels], *([it, *["0.123 ± 0.456"] * 6] for it in labels)])
    assert text.count(r"& 0.123 $\pm$ 0.456 ") == 36


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex and booktabs")
def test_latex_tables_compile_and_fit_the_page(tmp_path):
    sweep = "q_learning(epsilon=Exponential(start=1, decay=4e-06), learning_rate=0.05, memory=1)"
    labels = ["ε-greedy ≤ Ω", 'é ł 学習 😀 "x"', sweep, "W" * 70, "a_b & {c}$"]
    games = [f"random_general_sum(actions=[3, 3], seed={it})" for it in range(9)]
    tables = [
        [["Policy", *games], *([it, *["0.123"] * 9] for it in labels)],
        [["Mean ± 95% CI", *labels], *([it, *["0.123 ± 12.706"] * 5] for it in labels)],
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
