"""The dashboard's shell, state and widgets. Pages are thin scripts on top of these."""

# Plotly uses pandas if it finds it in sys.modules, even while another visitor's thread is still
# importing it. So it is imported before any figure is made.
import pandas  # noqa: F401
