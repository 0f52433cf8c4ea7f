"""How a viscosity or a constant follows each condition other than the composition."""
