"""The one physical constant that the framework needs."""

from typing import Final

R: Final = 8.31446261815324
"""The molar gas constant in J/(mol K)."""
