"""The MkDocs plugin, and the reference pages that describe the floors below."""
