"""Authorities as JSON, words and drawings, for pages, PDFs and the API."""
