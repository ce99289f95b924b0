"""The manual: docs/ and the docstrings, as a site that the app serves."""
