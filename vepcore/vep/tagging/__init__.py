"""Frequency tagging as labs report it: amplitude, SNR, z and phase by channel and harmonic."""
