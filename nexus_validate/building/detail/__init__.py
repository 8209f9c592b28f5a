"""The second stage of a build: each macro cell spread over the detailed accounts."""
