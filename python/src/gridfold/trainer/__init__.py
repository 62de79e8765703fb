"""The program behind `estimator` trainers. See docs/estimators.md.

serve.py loads this folder under a private name, so its modules import each other
relatively, and never import the rest of `gridfold`.
"""
