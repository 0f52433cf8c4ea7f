"""The terms by which a viscosity or a constant follows the temperature and the pressure.

In: a temperature or a pressure, and latents. Out: a parameter's course, its error beyond the data,
and the law's constants as the literature writes them. Start with `temperature.py`.
"""
