"""The MkDocs plugin `nexus-validate`, which publishes packages inside a site of other pages."""

from __future__ import annotations

import pkgutil
from importlib import import_module
from pathlib import Path

from mkdocs.config import config_options
from mkdocs.config.base import Config
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

from nexus_validate.api.site import checked_editions, with_addresses
from nexus_validate.manual import commands, functions
from nexus_validate.model.errors import NexusError
from nexus_validate.reports import reference
from nexus_validate.site.plugin import SitePlugin


class _Options(Config):  # type: ignore[no-untyped-call]
    tables = config_options.ListOfItems(config_options.Type(str))
    folder = config_options.Type(str, default="data")
    reference = config_options.Type(bool, default=False)


class ManualPlugin(SitePlugin):  # type: ignore[no-untyped-call]
    """Publishes the `tables` in a `folder`. With `reference`, adds the reference pages."""

    config_class = _Options  # type: ignore[assignment]

    @event_priority(50)
    def on_config(self, config: MkDocsConfig) -> None:
        """Check the tables, whose paths start at mkdocs.yml."""
        if config.use_directory_urls:
            raise PluginError("The plugin nexus-validate needs `use_directory_urls: false`.")
        base = Path(config.config_file_path).parent
        try:
            editions = checked_editions([base / t for t in self.config["tables"]], draft=False)
        except NexusError as error:
            places = (finding.message for finding in error.findings)
            raise PluginError("\n".join([str(error), *places])) from None
        self.folder = self.config["folder"].strip("/")
        url = config.site_url and f"{config.site_url.rstrip('/')}/{self.folder}"
        self.editions = with_addresses(editions, url)
        super().on_config(config)

    def on_files(self, files: Files, /, *, config: MkDocsConfig) -> Files:
        """Add the reference pages, and the tables' own."""
        for name, text in reference_pages().items() if self.config["reference"] else ():
            files.append(File.generated(config, f"reference/{name}.md", content=text))
        return super().on_files(files, config=config)


def reference_pages() -> dict[str, str]:
    """Return the Markdown of each reference page that is generated from the code, by its name."""
    names = (module.name for module in pkgutil.iter_modules(reference.__path__))
    modules = {name: import_module(f"{reference.__name__}.{name}") for name in names}
    modules |= {"cli": commands, "python": functions}
    return {name: module.page() for name, module in modules.items()}
