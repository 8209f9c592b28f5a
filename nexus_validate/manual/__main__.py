"""`python -m nexus_validate.manual DIR` writes the manual as a plain project.

Zensical runs no plugin of ours, so the pages that the plugin makes are written out for it.
"""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

from mkdocs.utils.yaml import yaml_load

from nexus_validate.api.site import checked_editions, with_addresses
from nexus_validate.formats.files.atomic import atomic_folder
from nexus_validate.manual.plugin import reference_pages
from nexus_validate.site.framing import script_tags
from nexus_validate.site.project import plain_config, write_pages


def write_manual(settings: Path, folder: Path) -> None:
    """Write the project that a mkdocs.yml with our plugin stands for."""
    with settings.open("rb") as file:
        config = yaml_load(file)
    plugins = {k: v for one in config["plugins"] if isinstance(one, dict) for k, v in one.items()}
    options, base = plugins["nexus-validate"], settings.parent
    data, url = options.get("folder", "data").strip("/"), config.get("site_url")
    editions = checked_editions([base / table for table in options["tables"]], draft=False)
    config.pop("site_dir", None)
    with atomic_folder(folder) as scratch:
        docs = shutil.copytree(base / config.pop("docs_dir", "docs"), scratch / "docs")
        for name, text in reference_pages().items() if options.get("reference") else ():
            (docs / "reference").mkdir(exist_ok=True)
            (docs / "reference" / f"{name}.md").write_bytes(text.encode())
        for page in docs.rglob("*.md"):
            scripts = script_tags(page.relative_to(docs).as_posix())
            page.write_bytes(page.read_bytes() + f"\n\n{scripts}\n".encode())
        write_pages(with_addresses(editions, url and f"{url.rstrip('/')}/{data}"), docs, data)
        (scratch / "mkdocs.yml").write_bytes(plain_config(config).encode())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--config-file", "-f", type=Path, default=Path("mkdocs.yml"))
    arguments = parser.parse_args()
    write_manual(arguments.config_file, arguments.folder)
