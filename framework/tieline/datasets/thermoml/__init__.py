"""Reads ThermoML, the IUPAC format of the NIST archive."""
