"""Whole curves: P-x-y and T-x-y diagrams, envelopes, critical and three-phase lines."""
