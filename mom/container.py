"""The memory and processor time that Linux's control groups allow, in versions 1 and 2.

The usual ways of asking give the host's, even inside a container or a batch job. A limit may be
set on the process's own group or on any above it. Other systems have none of these files.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

ROOT = Path("/")
# The limit, the use, and the prefix under which `memory.stat` counts the groups below too.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)
_NO_LIMIT = 2**62  # version 1 writes nearly 2^63 for none


def memory_left() -> float:
    """Bytes until the nearest limit, at which the process would be killed; infinite if none."""
    left = math.inf
    for limit, use, prefix in _memory_limits(ROOT):
        counts = _words(use.with_name("memory.stat"))
        stat = dict(zip(counts[::2], counts[1::2], strict=False))
        with suppress(ValueError):
            # Cached files count as used, but are given up before anything is killed.
            cached = sum(int(stat.get(f"{prefix}{age}_file", 0)) for age in ("active", "inactive"))
            left = min(left, max(limit - max(int("".join(_words(use)) or 0) - cached, 0), 0))
    return left


def cores_allowed() -> float:
    """The quota of processor time, in cores; infinite if there is none."""
    return _quota(ROOT)


@cache
def _memory_limits(root: Path) -> list[tuple[int, Path, str]]:
    found = []
    for group in _groups(root, "memory"):
        for limit, use, prefix in _MEMORY_FILES:
            written = "".join(_words(group / limit))
            if written.isdecimal() and int(written) < _NO_LIMIT:
                found.append((int(written), group / use, prefix))
    return found


@cache
def _quota(root: Path) -> float:
    cores = math.inf
    for group in _groups(root, "cpu"):
        names = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"
        with suppress(ValueError):  # no files, or "max"
            quota, period = (int(word) for name in names for word in _words(group / name))
            if quota > 0 and period > 0:
                cores = min(cores, quota / period)
    return cores


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's group, and of those above it that can be seen."""
    member: dict[str, str] = {}
    for line in _text(root / "proc/self/cgroup").splitlines():
        if match := re.fullmatch(r"\d+:([^:]*):(.*)", line):
            member |= dict.fromkeys(match[1].split(","), match[2])  # version 2 names none
    for line in _text(root / "proc/self/mountinfo").splitlines():
        match = re.fullmatch(r"(?:\S+ ){3}(\S+) /(\S*) .* - cgroup(2?) \S+ (\S+)", line)
        if not match or not (match[3] or controller in match[4].split(",")):
            continue
        top = _unescaped(match[1])
        mounted = root / _unescaped(match[2])
        own = PurePosixPath(member.get("" if match[3] else controller, top))
        # Docker mounts the container's own group, so the path to it is no part of the folder's.
        below = own.relative_to(top) if own.is_relative_to(top) else PurePosixPath()
        if ".." not in below.parts:
            yield from (mounted / part for part in (below, *below.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_bytes().decode("utf-8", "surrogateescape")
    except OSError:
        return ""
