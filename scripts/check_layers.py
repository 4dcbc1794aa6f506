"""Checks that each layer includes only those before it, and plugins only public headers."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def layers() -> list[str]:
    listed = re.search(r"set\(layers (.*)\)", (ROOT / "framework/CMakeLists.txt").read_text())
    assert listed is not None
    return [*listed[1].split(), "cli"]


def includes(folder: Path) -> Iterator[tuple[Path, str]]:
    for file in sorted(folder.rglob("*.[ch]pp")):
        for name in re.findall(r'^#include [<"](.*)[>"]', file.read_text(), re.MULTILINE):
            yield file, name


def faults() -> Iterator[str]:
    order = layers()
    for position, layer in enumerate(order):
        for file, name in includes(ROOT / "framework" / layer):
            if name.startswith("qtail/") and name.split("/")[1] not in order[: position + 1]:
                yield f"{file.relative_to(ROOT)} includes {name}, of a later layer"

    open_to_plugins = order[: order.index("sdk") + 1]
    for file, name in includes(ROOT / "plugins"):
        parts = name.split("/")
        public = parts[0] == "qtail" and parts[1] in open_to_plugins and "internal" not in parts
        if len(parts) > 1 and not public:
            yield f"{file.relative_to(ROOT)} includes {name}, which is not part of the SDK"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
