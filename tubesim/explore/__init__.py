"""The live page: a case as a form, and its results at every change."""
