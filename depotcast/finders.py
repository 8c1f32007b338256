"""Serves the few files that the pages load from installed packages, and none of the rest."""

from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage

_SWAGGER = "drf_spectacular_sidecar/swagger-ui-dist"
_SERVED = (
    ("plotly", "package_data", ["plotly.min.js"]),
    (
        "drf_spectacular_sidecar",
        "static",
        [f"{_SWAGGER}/{name}" for name in ("swagger-ui-bundle.js", "swagger-ui.css", "LICENSE")],
    ),
)


class PackageFinder(BaseFinder):
    def __init__(self) -> None:
        self.storages = {
            path: _storage(package, folder) for package, folder, paths in _SERVED for path in paths
        }

    def check(self, **kwargs: Any) -> list[Any]:
        return []

    def find(self, path: str, find_all: bool = False, **kwargs: Any) -> Any:
        if path not in self.storages:
            return []
        found = self.storages[path].path(path)
        return [found] if find_all else found

    def list(self, ignore_patterns: Iterable[str] | None) -> Iterable[Any]:
        return self.storages.items()


def _storage(package: str, folder: str) -> FileSystemStorage:
    spec = find_spec(package)
    assert spec and spec.origin
    return FileSystemStorage(Path(spec.origin).parent / folder)
