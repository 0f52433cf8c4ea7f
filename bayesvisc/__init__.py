"""Bayesian fitting, comparison and prediction for viscosity equations of liquid mixtures.

The public names are listed in __init__.pyi, and imported when first used so that the command line
starts at once. docs/architecture.md shows the way through the packages.
"""

import sys

import lazy_loader

from bayesvisc.files import find_room_for_caches
from bayesvisc.moved import OldModules
from bayesvisc.typography import spell_out_on

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
sys.meta_path.append(OldModules())

# Neither does anything where the home folder can be written and the streams take Unicode.
find_room_for_caches()
spell_out_on(sys.stdout)
spell_out_on(sys.stderr)
