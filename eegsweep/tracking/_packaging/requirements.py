"""From the modules that a model imports to what must be installed or shipped with it."""

import sys
import sysconfig
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

_IN_EVERY_ENVIRONMENT = ("pip", "setuptools")


@dataclass(frozen=True)
class Needs:
    """The packages that a model must have installed, and the code to ship with it."""

    requirements: list[str]
    code: list[Path]  # modules and packages that no index has, such as an editable install
    unneeded: list[str]  # the top-level modules of everything else that is installed


class Environment:
    """What is installed here."""

    @cached_property
    def _owners(self) -> Mapping[str, list[str]]:
        return metadata.packages_distributions()

    def needs(self, modules: Mapping[str, str]) -> Needs:
        """`modules` are files by their modules' names."""
        used, code = {"mlflow"}, set[Path]()
        # One module of each sub-package tells as much as all of them.
        for name, file in {tuple(n.split(".")[:2]): (n, f) for n, f in modules.items()}.values():
            top = name.partition(".")[0]
            if top == "eegsweep" or _is_standard(top, Path(file)):
                continue
            if owner := self._owner(top, Path(file)):
                used.add(owner)
            else:
                depth = name.count(".") + (Path(file).stem == "__init__")
                code.add([Path(file), *Path(file).parents][depth])
        # A library's own dependencies come with it. Those that do the arithmetic are pinned too.
        implied = {each for name in used for each in _closure([name]) - {name}}
        direct = {canonicalize_name(each.name) for each in _dependencies("eegsweep")}
        listed = used - (implied - direct)
        listed |= used - _closure(listed)  # two may require each other
        visible = _closure([*listed, *_IN_EVERY_ENVIRONMENT])
        return Needs(
            [*map(pinned, sorted(listed))],
            sorted(code),
            [
                top
                for top, owners in self._owners.items()
                if visible.isdisjoint(map(canonicalize_name, owners))
                and top not in sys.stdlib_module_names
            ],
        )

    def _owner(self, top: str, file: Path) -> str | None:
        """The distribution that installed the file. Several may share a top-level name."""
        installed = [
            each
            for each in map(metadata.distribution, self._owners.get(top, ()))
            if file.is_relative_to(str(each.locate_file(top)))
            or file.parent == each.locate_file("")
        ]
        if len(installed) > 1:
            installed = [d for d in installed if file in map(d.locate_file, d.files or ())]
        return canonicalize_name(installed[0].name) if installed else None


def pinned(name: str) -> str:
    """A requirement on a package's installed version.

    It has no build's suffix, such as +cpu, which other machines could not install.
    """
    return f"{name}=={metadata.version(name).partition('+')[0]}"


def _is_standard(top: str, file: Path) -> bool:
    in_library = file.is_relative_to(sysconfig.get_path("stdlib"))
    return top in sys.stdlib_module_names or (in_library and "site-packages" not in file.parts)


@cache
def _dependencies(name: str, extras: frozenset[str] = frozenset()) -> list[Requirement]:
    with suppress(metadata.PackageNotFoundError):
        return [
            each
            for each in map(Requirement, metadata.requires(name) or ())
            if not each.marker or any(each.marker.evaluate({"extra": x}) for x in ("", *extras))
        ]
    return []


def _closure(names: Iterable[str]) -> set[str]:
    """What installing them installs."""
    pending, seen = [Requirement(name) for name in names], set[tuple[str, frozenset[str]]]()
    while pending:
        wanted = pending.pop()
        if (key := (canonicalize_name(wanted.name), frozenset(wanted.extras))) not in seen:
            seen.add(key)
            pending += _dependencies(*key)
    return {name for name, _ in seen}
