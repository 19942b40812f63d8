"""The parts that stand beside an equation of state: the ideal gas and the solid."""
