"""An equation becomes a statistical model of one data set.

In: a model card and a `Dataset`. Out: a `Recipe` (its terms as plain data, which is stored), and
from it a `Target` (a NumPy log density) or a `pymc.Model`. Start with `terms/term.py`, then
`resolve.py` and `target.py`.
"""
