"""Ways to make writing fail."""

import resource
import sys
from contextlib import contextmanager


@contextmanager
def no_room_beyond(size):
    """Writes fail part-way, as on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def before_each_line(action, *modules):
    """Calls `action(frame)` before each line that runs in these modules. It may raise, once."""
    files = {module.__file__ for module in modules}

    def trace(frame, event, _):
        if event == "line":
            action(frame)
        return trace if frame.f_code.co_filename in files else None

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(earlier)


def contents(folder):
    """Of all files but checkpoints, which hold their own paths."""
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.suffix != ".avm"
    }
