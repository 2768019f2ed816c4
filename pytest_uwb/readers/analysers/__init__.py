"""The trace exports of spectrum analysers and test receivers, with one module for each maker."""
