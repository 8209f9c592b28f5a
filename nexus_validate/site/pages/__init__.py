"""One module for each kind of page. Each has a function that yields its pages."""
