"""One phase: its density, its properties and its stability."""
