"""ThermoML, the IUPAC format of the NIST archive, as XML or JSON."""
