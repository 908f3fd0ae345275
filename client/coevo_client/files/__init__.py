"""Readers and writers of requests and plans."""
