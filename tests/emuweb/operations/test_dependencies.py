"""Nothing at run time may lean on the development tools, not even an import inside a function."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.servers import ROOT


def installed_by(requirements, extras=("",)):
    """The distributions that pip installs for these requirements."""
    for wanted in map(Requirement, requirements):
        if not wanted.marker or any(wanted.marker.evaluate({"extra": extra}) for extra in extras):
            yield canonicalize_name(wanted.name)
            yield from installed_by(requires(wanted.name) or (), ("", *wanted.extras))


def imported(node):
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and not node.level:
        yield node.module
    elif not (isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test)):
        for child in ast.iter_child_nodes(node):
            yield from imported(child)


def test_every_import_comes_with_a_plain_install_at_a_pinned_version():
    installed = set(installed_by(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]))
    pinned = {canonicalize_name(line.split("==")[0]) for line in (ROOT / "constraints.txt").read_text().splitlines()}
    assert installed <= pinned, "run scripts/pin"

    known = {"scheduler", "emuweb", *sys.stdlib_module_names}
    known |= {
        name for name, owners in packages_distributions().items() if installed & set(map(canonicalize_name, owners))
    }
    strangers = [
        f"{path.relative_to(ROOT)} imports {module}"
        for path in (*ROOT.glob("scheduler/**/*.py"), *ROOT.glob("emuweb/**/*.py"))
        for module in imported(ast.parse(path.read_text(encoding="utf-8")))
        if module.partition(".")[0] not in known
    ]
    assert not strangers, "\n".join(strangers)
