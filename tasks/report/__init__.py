"""Offline HTML pages. They load nothing, and users' text stays text."""
