"""How a viscosity or a constant follows each condition other than the composition.

In: a temperature or a pressure, and latents. Out: a parameter's course, and the laws' constants as
the literature writes them. `model/curve.py` applies them.
"""
