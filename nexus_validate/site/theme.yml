# The look of every site. The project's own mkdocs.yml inherits it.

# Links end in .html, so that they work in a folder opened without a server.
use_directory_urls: false

theme:
  name: material
  # Web fonts would come from another host.
  font: false
  favicon: assets/nexus/mark.svg
  icon:
    logo: material/grid-large
  features:
    - content.code.copy
    - navigation.indexes
    - navigation.prune
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: custom
      accent: custom
      toggle:
        icon: material/weather-night
        name: Switch to dark mode
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: custom
      accent: custom
      toggle:
        icon: material/weather-sunny
        name: Switch to light mode
