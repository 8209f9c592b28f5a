"""Findings and tables as text, JSON, CI formats and workbooks."""
