"""Renderings of results: terminal text, HTML, JUnit and Markdown."""
