"""Sphinx's settings. Build the site with `sphinx-build -W docs site`."""

import awesome_marl

project = "awesome-marl"
release = awesome_marl.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

# Docstrings give each type in words, and write names and code between single backticks.
autodoc_typehints = "none"
default_role = "code"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_rtype = False
napoleon_use_param = False
toc_object_entries_show_parents = "hide"
add_module_names = False

# A policy overrides these for the match loop. They are described once, on `kit.Learner`.
HOOKS = {
    name
    for name, member in vars(awesome_marl.kit.Learner).items()
    if callable(member) and not name.startswith("_")
}


def describe_policy(app, what, name, item, options, lines):
    """Add the name by which `play` knows a policy, and drop what `NamedTuple` says of a field."""
    if what == "class" and (about := getattr(item, "about", None)) and about.name:
        lines[:0] = [f"**Name:** ``{about.name}``. **Takes:** {about.games}.", ""]
    if lines and lines[0].startswith("Alias for field number"):
        lines.clear()


def skip_hooks(app, what, name, item, skip, options):
    is_policys = str(getattr(item, "__module__", "")).startswith("awesome_marl.policies")
    return True if name == "about" or (name in HOOKS and is_policys) else None


def setup(app):
    app.connect("autodoc-process-docstring", describe_policy)
    app.connect("autodoc-skip-member", skip_hooks)
