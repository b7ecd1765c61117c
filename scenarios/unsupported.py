"""Files that ask for more than this release can do."""

from collections.abc import Iterator

from .document import KeyPath, Node
from .faults import Fault
from .schema import FORMAT

FEATURES = {
    "batch plants and markets": (
        "period",
        "markets",
        "demand",
        "tanks.*.holding_cost",
        "units.*.modes.*.batch",
        "units.*.modes.*.duration",
        "units.*.modes.*.duration_per_amount",
        "units.*.modes.*.release",
    ),
    "product qualities": (
        "properties",
        "materials.*.properties",
        "materials.*.specs",
        "costs.off_spec",
    ),
}


def unsupported_faults(tree: Node) -> Iterator[Fault]:
    """One fault for a newer format, or else one for each feature however often it is used."""
    version = tree.children().get("format")
    text = version.value if version and isinstance(version.value, str) else ""
    if text.isdecimal() and float(text) > FORMAT:
        problem = f"this release reads format {FORMAT}, and the file's is newer"
        yield tree.fault(("format",), problem, "Upgrade Ullage.")
        return
    for feature, patterns in FEATURES.items():
        paths = [path for pattern in patterns for path in _matches(tree, pattern.split("."))]
        if paths:
            keys = ", ".join(dict.fromkeys(repr(path[-1]) for path in paths))
            problem = f"{feature} are not supported in this release"
            yield tree.fault(paths[0], problem, f"Remove every {keys} to schedule without them.")


def _matches(node: Node, pattern: list[str]) -> Iterator[KeyPath]:
    if not pattern:
        yield ()
        return
    for key, child in node.children().items():
        if pattern[0] in ("*", key) and child.value is not None:
            yield from ((key, *rest) for rest in _matches(child, pattern[1:]))
