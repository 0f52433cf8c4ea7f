"""The terms of a model: its liquids, its mixing rule, its sources and its noise.

In: a card, a `Dataset` and what is known of the liquids, in `choice.py`. Out: terms, each of which
owns its priors, its part of the curve, its range and its errors. Start with `term.py`. The laws
of temperature and pressure are terms too, and stand in `model/laws/`.
"""
