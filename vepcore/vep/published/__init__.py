"""The Jena papers' methods for flicker: mean spectrum, angular rule and visual checks."""
