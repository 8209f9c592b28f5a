"""Edits to a package, made as a person or another tool would make them."""

import hashlib
import json
from contextlib import contextmanager


@contextmanager
def descriptor(folder):
    """Give a package's descriptor, and save it afterwards."""
    path = folder / "datapackage.json"
    content = json.loads(path.read_text(encoding="utf-8"))
    yield content
    path.write_text(json.dumps(content), encoding="utf-8")


def resource(content, name):
    return next(found for found in content["resources"] if found["name"] == name)


def retype(path, old, new):
    """Replace text that stands once in a file."""
    content = path.read_bytes()
    assert content.count(old.encode()) == 1
    path.write_bytes(content.replace(old.encode(), new.encode()))


def append(path, line):
    path.write_bytes(path.read_bytes() + f"{line}\n".encode())


def rehash(folder):
    """Renew the hashes, and nothing else."""
    with descriptor(folder) as content:
        for found in content["resources"]:
            data = (folder / found["path"]).read_bytes()
            found.update(bytes=len(data), hash=f"sha256:{hashlib.sha256(data).hexdigest()}")


def files(folder):
    """Return the bytes of every file, by its relative path."""
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}
