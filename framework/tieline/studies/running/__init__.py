"""Runs a study's jobs, on cores or a cluster, and stores them as they finish."""
