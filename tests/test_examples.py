"""Everything that users are shown or given to copy is run: docs, notebooks and scripts."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, run_cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    """Fenced blocks, but for those after a comment: they take minutes, or need a cluster."""
    return re.findall(rf"(?<!-->\n)```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.fixture
def checkout(tmp_path):
    for folder in ("envs", "policies"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return tmp_path


def run_python(*arguments, folder):
    run = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda p: p.name
)
def test_python_in_the_docs(page, checkout):
    examples = blocks(page, "python")
    try:
        import stable_baselines3  # noqa: F401
    except ImportError:
        examples = [example for example in examples if "stable_baselines3" not in example]
    (checkout / "page.py").write_text("\n".join(examples))
    run_python("page.py", folder=checkout)


def commands():
    for page in PAGES:
        for line in "".join(blocks(page, "sh")).replace("\\\n", " ").split("\n"):
            if command := re.search(r"(?:^|bin/)awesome-marl (.*)", line):
                yield page.name, shlex.split(command[1], comments=True)


@pytest.mark.parametrize("page", sorted({page for page, _ in commands()}))
def test_commands_in_the_docs(page, checkout):
    for arguments in (arguments for name, arguments in commands() if name == page):
        run = run_cli(*arguments, cwd=checkout)
        assert run.returncode == 0, (arguments, run.stderr)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_in_the_docs(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.name)
def test_notebooks_run_and_are_saved_with_their_figures(path, tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")

    def figures(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return sum("image/png" in output.get("data", {}) for output in outputs)

    notebook = nbformat.read(path, as_version=4)
    saved = figures(notebook)
    assert figures(nbclient.execute(notebook, cwd=tmp_path, timeout=600)) == saved > 0


@pytest.mark.parametrize(
    ("script", "framework", "reports"),
    [("train_sb3.py", "stable_baselines3", 2), ("train_openspiel.py", "pyspiel", 2)],
)
def test_training_scripts_learn_the_best_response(script, framework, reports, checkout):
    pytest.importorskip(framework)
    assert run_python(f"policies/{script}", folder=checkout).count("AWESOME's restarts") == reports


def test_the_one_file_ppo_learns(checkout):
    pytest.importorskip("torch")
    assert "Against Safe AWESOME" in run_python("policies/train_ppo.py", folder=checkout)
