"""Runs the module that setup.py builds."""

from descent import descend

import ijsp

shop = ijsp.load("i-ft10")
evaluator = ijsp.Evaluator(shop)
genes = ijsp.operators.random_sequences(shop, 1, seed=1)[0]
descend(evaluator, genes)
print(evaluator.decode(genes))
