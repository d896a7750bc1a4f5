"""Measured curves, and fits of material and friction parameters to them."""
